namespace PPSuite.Cli;

internal sealed class PluginsNewVerb : Verb
{
    private readonly Argument<string> _name;

    public PluginsNewVerb()
        : base("new", "Write a plugin project that builds against this installation.", "plugins new my-method") =>
        _name = AddArgument<string>("NAME", "The folder to make. Its last part, in lower case, names the method.", ArgumentArity.ExactlyOne);

    protected override int Run(Session session)
    {
        string folder = Path.TrimEndingDirectorySeparator(Get(_name)!), name = Path.GetFileName(folder);
        if (name is not [>= 'a' and <= 'z' or >= 'A' and <= 'Z', ..] || name.Length > 40 || !name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_'))
        {
            throw new InputException($"{Text.Quote(name)} cannot name a method. Use up to 40 letters, digits and dashes, with a letter first.");
        }

        if (PluginCatalog.Beside([]).OwnerOf(name.ToLowerInvariant()) is not null || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            throw new InputException($"{Text.Quote(folder)} is taken, by a bundled method or by a folder that is not empty. Choose another name.");
        }

        string type = string.Concat(name.Split(['-', '_'], StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
        string home = string.Concat(Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory).Select(c => "%$@';?*&<>\"".Contains(c) ? $"%{(int)c:X2}" : $"{c}"));
        AtomicFile.WriteText(Path.Join(folder, $"{name}.csproj"), Templates.Read("Plugin.csproj").Replace("__HOME__", home));
        AtomicFile.WriteText(Path.Join(folder, "Plugin.cs"), Templates.Read("Plugin.cs").Replace("__TYPE__", type).Replace("__NAME__", name.ToLowerInvariant()));
        session.Output.WriteLine($"""
            Wrote {folder}. In that folder:
              dotnet build -c Release -o out
              ppsuite plugins check out/{name}.dll
            Then copy out/{name}.dll into a suite's plugin folder, or pass --plugins out.
            """);
        return Program.Done;
    }
}
