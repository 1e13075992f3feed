using PPSuite.Cli.Terminal;
using PPSuite.Engine.Models.Auto;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Verbs;

internal sealed class PluginsNewVerb : Verb
{
    private const int LongestName = 40;
    private const string SpecialInMsBuild = "%$@';?*&<>\"";

    private readonly Argument<string> _name;
    private readonly Option<bool> _isStep;

    public PluginsNewVerb()
        : base("new", "Write a plugin project that builds against this installation.", "plugins new my-method")
    {
        _name = AddArgument<string>(
            "NAME",
            "The folder to make. Its last part, in lower case, names the method.",
            ArgumentArity.ExactlyOne
        );
        _isStep = Add<bool>("--step", "Make one that derives a variable, and not a method.");
    }

    protected override int Run(Session session)
    {
        string folder = Path.TrimEndingDirectorySeparator(Get(_name)!);
        string name = Path.GetFileName(folder);
        if (!CanNameMethod(name))
        {
            throw new InputException(
                $"{Text.Quote(name)} cannot name a method. "
                    + $"Use up to {LongestName} letters, digits and dashes, with a letter first."
            );
        }

        bool isBundled = Catalogs.Bundled().TryFind(name.ToLowerInvariant()) is not null;
        if (isBundled || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            throw new InputException(
                $"{Text.Quote(folder)} is taken, by a bundled method or by a folder that is not empty. "
                    + "Choose another name."
            );
        }

        string type = InPascalCase(name);
        string home = EscapedForMsBuild(Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory));
        AtomicFile.WriteText(
            Path.Join(folder, $"{name}.csproj"),
            Templates.Read("Plugin.csproj").Replace("__HOME__", home)
        );

        // In a formula, a dash would be a minus.
        string offered = Get(_isStep) ? name.Replace('-', '_') : name;
        AtomicFile.WriteText(
            Path.Join(folder, "Plugin.cs"),
            Templates
                .Read(Get(_isStep) ? "Step.cs" : "Plugin.cs")
                .Replace("__TYPE__", type)
                .Replace("__NAME__", offered.ToLowerInvariant())
        );
        session.Output.WriteLine(
            $"""
            Wrote {folder}. In that folder:
              dotnet build -c Release -o out
              ppsuite plugins check out/{name}.dll
            Then copy out/{name}.dll into a suite's plugin folder, or pass --plugins out.
            """
        );
        return ExitCode.Done;
    }

    private static bool CanNameMethod(string name) =>
        name.Length is > 0 and <= LongestName
        && char.IsAsciiLetter(name[0])
        && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_');

    private static string InPascalCase(string name)
    {
        string[] words = name.Split(['-', '_'], StringSplitOptions.RemoveEmptyEntries);
        return string.Concat(words.Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
    }

    private static string EscapedForMsBuild(string text) =>
        string.Concat(text.Select(c => SpecialInMsBuild.Contains(c) ? $"%{(int)c:X2}" : $"{c}"));
}
