using PPSuite.Engine.Models.Auto;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Messages;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Jobs;

namespace PPSuite.Cli;

/// <summary>
/// Loads on another core what a command line is likely to need, while the first is still parsing it. It only guesses.
/// </summary>
internal static class Warmup
{
    public static Thread? Start(string[] words)
    {
        bool readsFiles = words is ["extract" or "apply" or "train" or "verify" or JobProcess.Verb, _, ..];
        if (!readsFiles || Array.IndexOf(words, "--help") >= 0 || Environment.ProcessorCount < 2)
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
            bool needsNetCdf =
                words[0] == JobProcess.Verb
                || Array.Exists(words, word => word.EndsWith(".nc", StringComparison.Ordinal));
            if (needsNetCdf)
            {
                NcLibrary.Start();
            }

            if (words[0] is "apply" or "train")
            {
                Catalogs.Bundled().TryFind("raw");
            }
        }
        catch (Exception)
        {
            // The real use meets the same failure, and reports it.
        }
    }
}
