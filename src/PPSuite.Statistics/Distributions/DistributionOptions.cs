namespace PPSuite.Statistics;

/// <summary>The options by which users choose how a method treats a quantity's lower bound.</summary>
public static class DistributionOptions
{
    public static IReadOnlyList<MethodOption> Bounds { get; } =
    [
        MethodOption.Choice("bounding", "by quantity", "What becomes of the mass below the lower bound.", "plain", "truncated", "censored"),
        MethodOption.Choice("transform", "by quantity", "Model the quantity itself, or its square root.", "none", "sqrt"),
    ];

    public static WorkingScale Scale(ModelSetup setup) =>
        new(setup.Quantity, setup.Options.Text("transform", WorkingScale.For(setup.Quantity).SquareRoot ? "sqrt" : "none") == "sqrt" && RequireBound(setup, "transform=sqrt"));

    public static Bounding BoundingOf(ModelSetup setup, Bounding usual) =>
        Enum.Parse<Bounding>(setup.Options.Text("bounding", $"{usual}".ToLowerInvariant()), ignoreCase: true) is var chosen && chosen != Bounding.Plain && RequireBound(setup, $"A {chosen} distribution")
            ? chosen
            : Bounding.Plain;

    private static bool RequireBound(ModelSetup setup, string what) =>
        setup.Quantity.Lower is not null ? true : throw new InputException($"{what} needs a quantity with a lower bound, and {setup.Quantity.Name} has none. Leave that option out.");
}
