using System.Numerics.Tensors;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Operations.Inputs;

/// <summary>What a cycle's forecast looks like as a whole, to compare with other cycles.</summary>
/// <param name="Grid">That of the raw files. Null for stations, or where it is not known.</param>
/// <param name="Share">The share of the points that have a value, at the lead with the fewest.</param>
/// <param name="DomainSpread">The deviation of the ensemble mean over the points, at the lead with the least.</param>
/// <param name="MemberSpread">The members' mean distance from their mean.</param>
internal sealed record CycleProfile(string? Grid, double Share, double DomainSpread, double MemberSpread)
{
    // Fewer points or values can be alike by chance.
    private const int FewestPoints = 10;
    private const int FewestValues = 12;

    private const double LeastShareOfUsual = 0.99;
    private const double MostFactorOnSpread = 10;

    public int Points { get; set; }

    public long Values { get; set; }

    /// <summary>Where all members, leads and points have one value, that value.</summary>
    public double? Constant { get; set; }

    public static CycleProfile Measure(ForecastSource source, string? grid)
    {
        int points = source.Target.Count;
        DateTime cycle = source.Cycles[0];
        List<LeadProfile> leads = [.. source.Leads.Select(lead => LeadProfile.Of(source.Read(cycle, lead), points))];
        float least = leads.Min(lead => lead.Least);
        bool isConstant =
            least == leads.Max(lead => lead.Most) && leads.Sum(lead => lead.Values) >= FewestValues && points > 1;
        return new(
            grid,
            leads.Min(lead => lead.Share),
            leads.Min(lead => lead.DomainSpread),
            leads.Average(lead => lead.MemberSpread)
        )
        {
            Points = points,
            Values = leads.Sum(lead => lead.Values),
            Constant = isConstant ? least : null,
        };
    }

    /// <summary>From some sound cycles, oldest first.</summary>
    public static CycleProfile Usual(IReadOnlyList<CycleProfile> sound) =>
        new(
            sound[^1].Grid,
            Robust.Median(sound.Select(each => each.Share)),
            Robust.Median(sound.Select(each => each.DomainSpread)),
            Robust.Median(sound.Select(each => each.MemberSpread))
        );

    /// <summary>How its points differ from the usual, or null. That may be a change that has come to stay.</summary>
    public string? OddityOfPoints(CycleProfile? usual)
    {
        List<string> oddities = [];
        if (Grid is not null && usual?.Grid is { } grid && grid != Grid)
        {
            oddities.Add($"Its grid is [{Grid}], and the usual one is [{grid}].");
        }

        if (Share == 0 || Share < LeastShareOfUsual * usual?.Share)
        {
            oddities.Add(
                $"{Math.Round(Points * (1 - Share))} of {Text.Count(Points, "point")} have no forecast, and "
                    + $"usually {Math.Round(Points * (1 - (usual?.Share ?? 1)))}."
            );
        }

        return oddities.Count == 0 ? null : string.Join(' ', oddities);
    }

    /// <summary>Why its values cannot be weather, or null.</summary>
    public string? OddityOfValues(CycleProfile? usual, Quantity quantity)
    {
        // Dry, clear or overcast everywhere is weather.
        bool pilesUp = quantity.HasMassAtLower || quantity.Upper is not null;
        bool isAtBound = Constant == quantity.Lower || Constant == quantity.Upper;
        if (Constant is { } value && !(pilesUp && isAtBound))
        {
            return $"{quantity.Name} is {value:G6} {quantity.Units} everywhere, with no spread.";
        }

        if (pilesUp || usual is null)
        {
            return null;
        }

        if (Points >= FewestPoints && IsFarFrom(DomainSpread, usual.DomainSpread))
        {
            return $"Its spread over the domain is {DomainSpread:G2} {quantity.Units}, and usually "
                + $"{usual.DomainSpread:G2}.";
        }

        if (Values >= FewestValues && MemberSpread < usual.MemberSpread / (MostFactorOnSpread * MostFactorOnSpread))
        {
            return "Its members are all alike.";
        }

        return null;
    }

    private static bool IsFarFrom(double spread, double usual) =>
        usual > 0 && (spread < usual / MostFactorOnSpread || spread > usual * MostFactorOnSpread);

    private sealed record LeadProfile(
        double Share,
        double DomainSpread,
        double MemberSpread,
        long Values,
        float Least,
        float Most
    )
    {
        public static LeadProfile Of(float[] values, int points)
        {
            float[] means = MemberMeans.Of(values, points);
            double distances = 0;
            long count = 0;
            for (int at = 0; at < values.Length; at++)
            {
                if (!float.IsNaN(values[at]))
                {
                    distances += Math.Abs(values[at] - means[at % points]);
                    count++;
                }
            }

            float[] present = [.. means.Where(float.IsFinite)];
            double spread = present.Length > 0 ? TensorPrimitives.StdDev<float>(present) : 0;
            return new(
                (double)present.Length / points,
                spread,
                distances / Math.Max(count, 1),
                count,
                TensorPrimitives.MinNumber<float>(values),
                TensorPrimitives.MaxNumber<float>(values)
            );
        }
    }
}
