using PPSuite.Engine.Forecasting;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Joint;

/// <summary>Holds what physics demands between variables, in members or percentiles alike.</summary>
internal sealed class ConsistencyRules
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

    private readonly Frame[] _frames;

    public ConsistencyRules(Frame[] frames)
    {
        _frames = frames;
        int[] all = [.. Enumerable.Range(0, frames.Length)];
        Pairs =
        [
            .. all.SelectMany(_ => all, (lesser, greater) => (lesser, greater))
                .Where(pair => IsOrdered(frames[pair.lesser], frames[pair.greater])),
        ];
    }

    public (int Lesser, int Greater)[] Pairs { get; }

    /// <summary>True for two sums of one variable, of which the first's windows add up to the second's.</summary>
    public static bool IsPartOf(Frame part, Frame whole) =>
        part.Variable is { Statistic: Statistic.Sum }
        && part.Variable == whole.Variable
        && part.Window is { } shorter
        && whole.Window is { } longer
        && shorter < longer
        && longer.Ticks % shorter.Ticks == 0;

    /// <summary>
    /// Two values in the wrong order meet halfway, which costs least. <paramref name="layers"/> has null for a variable
    /// that is not there.
    /// </summary>
    public void Hold(float[]?[] layers)
    {
        (int Lesser, int Greater)[] present =
        [
            .. Pairs.Where(pair => layers[pair.Lesser] is not null && layers[pair.Greater] is not null),
        ];
        IEnumerable<(int, int)> ofOneWindow = present.Where(pair =>
            !IsPartOf(_frames[pair.Lesser], _frames[pair.Greater])
        );
        foreach ((int lesser, int greater) in ofOneWindow)
        {
            Meet(layers[lesser]!, layers[greater]!, share: 0.5f);
        }

        // A meeting may have undone an earlier one.
        IEnumerable<(int, int)> anchorsFirst = present.OrderBy(pair =>
            !IsAnchor(pair.Lesser) && !IsAnchor(pair.Greater)
        );
        foreach ((int lesser, int greater) in anchorsFirst)
        {
            Meet(layers[lesser]!, layers[greater]!, share: IsAnchor(greater) ? 1 : 0);
        }
    }

    private static bool IsOrdered(Frame lesser, Frame greater) =>
        Orders.Contains((lesser.Variable?.Name ?? "", greater.Variable?.Name ?? "")) || IsPartOf(lesser, greater);

    /// <summary>The lesser makes this share of the move.</summary>
    private static void Meet(float[] lesser, float[] greater, float share)
    {
        for (int at = 0; at < lesser.Length; at++)
        {
            if (lesser[at] > greater[at])
            {
                lesser[at] = greater[at] = float.Lerp(lesser[at], greater[at], share);
            }
        }
    }

    private bool IsAnchor(int variable) => Anchors.Contains(_frames[variable].Variable?.Name);
}
