namespace PPSuite.Engine.Streams;

/// <summary>How far before and after a lead lie the slices that its values depend on.</summary>
internal readonly record struct Reach(TimeSpan Before, TimeSpan After = default)
{
    /// <summary>Longer than any forecast, and still short enough to add up.</summary>
    public static Reach AllEarlier { get; } = new(TimeSpan.FromDays(100_000));

    /// <summary>That of stages which follow each other.</summary>
    public static Reach InTurn(IEnumerable<Reach> stages) =>
        stages.Aggregate(default(Reach), (sum, each) => new(sum.Before + each.Before, sum.After + each.After));

    /// <summary>That of stages which take the same slices.</summary>
    public static Reach Widest(IEnumerable<Reach> stages)
    {
        Reach[] all = [default, .. stages];
        return new(all.Max(each => each.Before), all.Max(each => each.After));
    }
}
