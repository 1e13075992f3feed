namespace PPSuite.Cli.Terminal;

/// <summary>The files that <c>init</c> and <c>plugins new</c> start users with.</summary>
internal static class Templates
{
    public static string Read(string name)
    {
        using var reader = new StreamReader(typeof(Templates).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
