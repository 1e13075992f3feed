using System.Globalization;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Verification;

/// <summary>The scores of a group of cases, by their names in <c>verify --json</c>.</summary>
internal sealed record Group(string Label, OrderedDictionary<string, double> Scores)
{
    public Position Position { get; init; }

    /// <summary>NaN where the group has no such score.</summary>
    public double this[string score] => Scores.GetValueOrDefault(score, double.NaN);

    public bool HasCases => this["cases"] > 0;

    public bool Has(string score) => Scores.ContainsKey(score);

    /// <summary>Of a group whose label is a lead or a level.</summary>
    public double LabelAsNumber() => double.Parse(Label, CultureInfo.InvariantCulture);
}

internal sealed record EventScores(
    ScoredEvent Event,
    OrderedDictionary<string, double> Scores,
    (double Probability, double Frequency, double Share)[] Reliability,
    (double FalseAlarms, double Hits)[] Roc,
    EconomicValue[] Values
);

/// <summary>All that was found of one forecast. Histograms are shares, and empty where they do not apply.</summary>
internal sealed record Scorecard(string Name, string Form, Group Overall)
{
    /// <summary>Follows a method's label in the name of its forecast without recent errors.</summary>
    public const string Uncorrected = " uncorrected";

    public string Method => Name.EndsWith(Uncorrected, StringComparison.Ordinal) ? Name[..^Uncorrected.Length] : Name;

    public bool HasQuantileMembers { get; init; }

    /// <summary>The most extreme 1% of the forecasts. Null where there are too few cases for any.</summary>
    public Group? Extremes { get; init; }

    public Group[] ByLead { get; init; } = [];

    public Group[] ByPlace { get; init; } = [];

    public Group[] BySeason { get; init; } = [];

    public Group[] ByMonth { get; init; } = [];

    /// <summary>By the hour of the valid time, in UTC.</summary>
    public Group[] ByValidHour { get; init; } = [];

    public Group[] ByHeight { get; init; } = [];

    public Group[] ByPercentile { get; init; } = [];

    public Group[] ByLevel { get; init; } = [];

    public (DateTime Cycle, Group Scores)[] ByTime { get; init; } = [];

    /// <summary>The sums of its scores in each slot of time, which the bootstrap takes in so many blocks.</summary>
    public (ScoreSums[] Slots, int Blocks) Series { get; init; } = ([], 0);

    public double[] Ranks { get; init; } = [];

    public double[] Pit { get; init; } = [];

    public EventScores[] Events { get; init; } = [];
}

internal static class NamedScores
{
    /// <summary>A score that could not be worked out is left out.</summary>
    public static void Put(this OrderedDictionary<string, double> scores, string name, double value)
    {
        if (double.IsFinite(value))
        {
            scores[name] = value;
        }
    }
}
