namespace PPSuite.Cli;

/// <summary>Loads on another core what a command line is likely to need, while the first is still parsing it. It only guesses.</summary>
internal static class Warmup
{
    public static Thread? Start(string[] words)
    {
        if (words is not ["extract" or "apply" or "train" or "verify" or JobProcess.Verb, _, ..] || Array.IndexOf(words, "--help") >= 0 || Environment.ProcessorCount < 2)
        {
            return null;
        }

        var thread = new Thread(() => Load(words)) { IsBackground = true };
        thread.Start();
        return thread;
    }

    private static void Load(string[] words)
    {
        try
        {
            if (Array.Exists(words, ProductFile.IsGrib))
            {
                using CodesHandle sample = CodesHandle.FromSample("GRIB2");
                sample.String("shortName");
            }

            _ = VariableTable.BuiltIn;
            _ = words[0] == JobProcess.Verb || Array.Exists(words, word => word.EndsWith(".nc", StringComparison.Ordinal)) ? NetCdf.Start() : 0;
            _ = words[0] is "apply" or "train" ? PluginCatalog.Beside([]).OwnerOf("raw") : null;
        }
        catch (Exception)
        {
            // The real use meets the same failure, and reports it.
        }
    }
}
