namespace PPSuite.Statistics;

/// <summary>The options by which users choose how a method treats a quantity's lower bound.</summary>
public static class DistributionOptions
{
    public static IReadOnlyList<MethodOption> Bounds { get; } =
    [
        MethodOption.Choice(
            "bounding",
            "by quantity",
            "What becomes of the mass below the lower bound.",
            "plain",
            "truncated",
            "censored"
        ),
        MethodOption.Choice(
            "transform",
            "by quantity",
            "Model the quantity itself, or its square root.",
            "none",
            "sqrt"
        ),
    ];

    public static WorkingScale Scale(ModelSetup setup)
    {
        string usual = WorkingScale.For(setup.Quantity).SquareRoot ? "sqrt" : "none";
        bool takesRoot = setup.Options.Text("transform", usual) == "sqrt";
        if (takesRoot)
        {
            RequireBound(setup, "transform=sqrt");
        }

        return new(setup.Quantity, takesRoot);
    }

    public static Bounding BoundingOf(ModelSetup setup, Bounding usual)
    {
        string name = setup.Options.Text("bounding", usual.ToString().ToLowerInvariant());
        Bounding chosen = Enum.Parse<Bounding>(name, ignoreCase: true);
        if (chosen != Bounding.Plain)
        {
            RequireBound(setup, $"A {chosen} distribution");
        }

        return chosen;
    }

    private static void RequireBound(ModelSetup setup, string what)
    {
        if (setup.Quantity.Lower is null)
        {
            throw new InputException(
                $"{what} needs a quantity with a lower bound, and {setup.Quantity.Name} has none. "
                    + "Leave that option out."
            );
        }
    }
}
