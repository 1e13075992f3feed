using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Forecasting;

/// <summary>What a forecast is of, and its points and times.</summary>
internal sealed record Frame(Quantity Quantity, FieldType Type, Geometry Target, Domain Domain)
{
    public required DateTime[] Cycles { get; init; }

    public required TimeSpan[] Leads { get; init; }

    /// <summary>One for each lead.</summary>
    public required TimeSpan?[] Windows { get; init; }

    /// <summary>The numbers of the raw members.</summary>
    public required double[] Labels { get; init; }

    /// <summary>Of the input files.</summary>
    public required IReadOnlyList<string> Paths { get; init; }

    /// <summary>Null for one that is not in the table.</summary>
    public Variable? Variable => Type.Variable;

    /// <summary>Where it is the same at all leads.</summary>
    public TimeSpan? Window =>
        Windows.Where(window => window != TimeSpan.Zero).Distinct().ToArray() is [var only] ? only : null;

    public string? Title { get; init; }

    /// <summary>
    /// The same among the times of a whole product. A lead that it lacks gets the window of its nearest.
    /// </summary>
    public Frame Among(DateTime[] cycles, TimeSpan[] leads) =>
        this with
        {
            Cycles = cycles,
            Leads = leads,
            Windows = [.. leads.Select(WindowNear)],
        };

    public TimeSpan? WindowNear(TimeSpan lead) =>
        Windows[Leads.Index().MinBy(own => (own.Item - lead).Duration()).Index];

    public bool IsGridded => Target is not StationSet;

    public static Frame Of(ForecastSource source, TimeSpan[] leads, int variable = 0)
    {
        FieldSeries series = source.Series[variable];
        return new(
            series.Quantity,
            series.Fields[0].Type with
            {
                Variable = series.Name?.Variable,
            },
            source.Target,
            source.Domain
        )
        {
            Cycles = source.Cycles,
            Leads = leads,
            Windows = [.. leads.Select(lead => WindowOf(source, variable, lead))],
            Labels = source.Main.Labels,
            Paths = source.Paths,
        };
    }

    private static TimeSpan? WindowOf(ForecastSource source, int variable, TimeSpan lead)
    {
        if (variable == 0)
        {
            return source.Windows[lead];
        }

        FieldSeries predictor = source.Series[variable];
        return predictor.At(source.Cycles[0], lead) is [var field, ..] ? field.Time.Window : predictor.Name?.Window;
    }
}
