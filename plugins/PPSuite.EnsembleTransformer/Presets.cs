namespace PPSuite.EnsembleTransformer;

/// <summary>The settings in which the default and the published networks differ.</summary>
internal static class Presets
{
    public static bool IsUsual(this GridContext context) => context.Preset == "default";

    public static int Kernel(this GridContext context) => context.Options.Count("kernel", context.IsUsual() ? 3 : 5);

    public static int Heads(this GridContext context)
    {
        int usual = context.Preset switch
        {
            "paper" => 64,
            "ens10" => 16,
            _ => 8,
        };
        return context.Options.Count("heads", usual);
    }
}
