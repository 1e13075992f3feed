using PPSuite.Engine.Models;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Scenarios;

/// <summary>Holds what physics demands between variables, in members or percentiles alike.</summary>
internal sealed class ConsistencyRules(VariableLayout[] variables)
{
    /// <summary>The first of each is never above the second.</summary>
    private static readonly (string Lesser, string Greater)[] Orders =
    [
        ("d2m", "t2m"),
        ("tmin", "t2m"),
        ("t2m", "tmax"),
        ("tmin", "tmax"),
        ("si10", "fg10"),
    ];

    /// <summary>The last resort moves the other variable of a pair, and never one of these.</summary>
    private static readonly string[] Anchors = ["t2m", "si10"];

    public (VariableLayout Lesser, VariableLayout Greater)[] Pairs { get; } =
    [
        .. variables
            .SelectMany(_ => variables, (lesser, greater) => (lesser, greater))
            .Where(pair => IsOrdered(pair.lesser, pair.greater)),
    ];

    /// <summary>The variables that the rules bind. The raw forecast stays as it is.</summary>
    public static VariableLayout[] BoundIn(Layout layout) =>
        Array.FindAll(layout.Modelled, variable => variable.Origin?.Method.NeedsTraining() != false);

    /// <summary>
    /// True for two sums or maxima of one variable, of which the first's windows make up the second's.
    /// </summary>
    public static bool IsPartOf(VariableLayout part, VariableLayout whole) =>
        HasParts(part)
        && part.Variable == whole.Variable
        && part.Times.CommonLength is { } shorter
        && whole.Times.CommonLength is { } longer
        && shorter < longer
        && longer.Ticks % shorter.Ticks == 0;

    /// <summary>Two values in the wrong order meet halfway, which costs least. They are changed in place.</summary>
    public void Hold(IReadOnlyDictionary<string, float[]> values)
    {
        (VariableLayout Lesser, VariableLayout Greater)[] present = Array.FindAll(Pairs, pair =>
            values.ContainsKey(pair.Lesser.Name) && values.ContainsKey(pair.Greater.Name)
        );
        foreach ((VariableLayout lesser, VariableLayout greater) in present)
        {
            if (!IsPartOf(lesser, greater))
            {
                Meet(values[lesser.Name], values[greater.Name], share: 0.5f);
            }
        }

        // A meeting may have undone an earlier one.
        IEnumerable<(VariableLayout, VariableLayout)> anchorsFirst = present.OrderBy(pair =>
            !IsAnchor(pair.Lesser) && !IsAnchor(pair.Greater)
        );
        foreach ((VariableLayout lesser, VariableLayout greater) in anchorsFirst)
        {
            Meet(values[lesser.Name], values[greater.Name], share: IsAnchor(greater) ? 1 : 0);
        }
    }

    /// <summary>
    /// Maxima are made from their parts only in a model of finer leads, so that others keep their members.
    /// </summary>
    private static bool HasParts(VariableLayout variable) =>
        variable.Variable?.Statistic == Statistic.Sum
        || (variable.Variable?.Statistic == Statistic.Maximum && variable.HasFinerLeads);

    private static bool IsOrdered(VariableLayout lesser, VariableLayout greater) =>
        Orders.Contains((lesser.Variable?.Name ?? "", greater.Variable?.Name ?? "")) || IsPartOf(lesser, greater);

    private static bool IsAnchor(VariableLayout variable) => Anchors.Contains(variable.Variable?.Name);

    /// <summary>The lesser makes this share of the move.</summary>
    private static void Meet(float[] lesser, float[] greater, float share) =>
        Blocks.ForEachRange(lesser.Length, block => Meet(lesser.AsSpan(block), greater.AsSpan(block), share));

    private static void Meet(Span<float> lesser, Span<float> greater, float share)
    {
        for (int at = 0; at < lesser.Length; at++)
        {
            if (lesser[at] > greater[at])
            {
                lesser[at] = greater[at] = float.Lerp(lesser[at], greater[at], share);
            }
        }
    }
}
