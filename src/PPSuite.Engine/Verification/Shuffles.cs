using PPSuite.Engine.Alignment;
using PPSuite.Engine.Scenarios;

namespace PPSuite.Engine.Verification;

/// <summary>
/// Two usual ways to order members, to be scored beside a forecast's own order: the raw members' ranks, and the Schaake
/// shuffle (Clark et al. 2004). They leave the values at each point as they are.
/// </summary>
/// <param name="observed">The Schaake shuffle takes its patterns from these.</param>
/// <param name="cycles">Those that are verified.</param>
/// <param name="reach">The last lead.</param>
/// <param name="points">How many a field has.</param>
internal sealed class Shuffles(ITruth observed, DateTime[] cycles, TimeSpan reach, int points)
{
    public const string RawRanks = "_raw_ranks";
    public const string Schaake = "_schaake";

    private const double DaysInYear = 365.25;

    private readonly Random _random = new(0);

    /// <summary>What each way adds to the names of its scores, and what it is called.</summary>
    public static (string Suffix, string Title)[] Ways => [(RawRanks, "raw ranks"), (Schaake, "Schaake shuffle")];

    /// <summary>
    /// The observations of other cycles at the same lead, on (member, point). They are those nearest in the year that
    /// share no valid time with this one. Null where there are not two.
    /// </summary>
    public float[]? ObservedPatterns(DateTime cycle, TimeSpan lead, int members)
    {
        DateTime[] others =
        [
            .. cycles
                .Where(other => other.TimeOfDay == cycle.TimeOfDay && (other - cycle).Duration() > reach)
                .OrderBy(other => Math.Abs(Math.IEEERemainder((other - cycle).TotalDays, DaysInYear)))
                .Take(members),
        ];
        if (others.Length < 2)
        {
            return null;
        }

        var patterns = new float[others.Length * points];
        Array.Fill(patterns, float.NaN);
        foreach ((int index, DateTime other) in others.Index().Where(each => observed.Has(each.Item, lead)))
        {
            observed.Read(other, lead, patterns.AsSpan(index * points, points));
        }

        return patterns;
    }

    /// <summary>Members on (member, point), in the rank order of a template. Ties go by chance.</summary>
    public float[] Reorder(float[] values, float[] template)
    {
        int members = values.Length / points;
        float[] ranks = Ties.Ranks(template, Array.ConvertAll(values, _ => _random.NextSingle()), points);
        float[] sorted = MemberSort.ByPoint(values, members, sorts: true);
        return [.. ranks.Select((rank, at) => sorted[at % points * members + (int)rank])];
    }
}
