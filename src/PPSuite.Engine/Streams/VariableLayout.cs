using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Streams;

/// <summary>The model behind a variable of a stream.</summary>
internal sealed record ForecastOrigin(ModelFile Model, MethodDescription Method)
{
    /// <summary>The seed of a cycle's members.</summary>
    public required Func<DateTime, int> SeedAt { get; init; }

    /// <summary>True where its one value is the whole forecast, so that no members should be drawn about it.</summary>
    public bool KeepsOneMember => Method.Kind == MethodKind.Point || !Method.NeedsTraining();
}

/// <summary>An event that only compares a variable with a limit, in the units in which it is held.</summary>
internal sealed record Criterion(VariableLayout Variable, double Limit, Role Side);

/// <summary>One variable of a <see cref="Layout"/>.</summary>
internal sealed record VariableLayout(Quantity Quantity, FieldType Type, TimeAxis Times)
{
    public string Name => Quantity.Name;

    /// <summary>The source that it comes from, until the blend. A model's only source may have an empty name.</summary>
    public string? Source { get; init; }

    public VariableKey Key => new(Name, Source);

    /// <summary>Null for a variable that is not in the table.</summary>
    public Variable? Variable => Type.Variable;

    /// <summary>The numbers of the raw members.</summary>
    public required double[] RawMembers { get; init; }

    /// <summary>Null where no model is known: for raw forecasts, and where a suite is checked with no files.</summary>
    public ForecastOrigin? Origin { get; init; }

    /// <summary>True where its model also forecasts between the weather model's leads.</summary>
    public bool HasFinerLeads => Origin?.Model.Manifest.EveryHours is not null;

    /// <summary>True where it is worked out from the members of other variables.</summary>
    public bool IsDerived { get; init; }

    /// <summary>True where it has a value for each of the product's regions, and not for each point.</summary>
    public bool IsOnRegions { get; init; }

    /// <summary>False for one that only serves to work out others.</summary>
    public bool IsWritten { get; init; } = true;

    /// <summary>Of an event that is no more than that.</summary>
    public Criterion? Criterion { get; init; }

    /// <summary>Where it is set, it stands in place of the table's title.</summary>
    public string? Title { get; init; }

    /// <summary>What is written of it, once it is summarised. Thresholds are in <see cref="ProductUnits"/>.</summary>
    public ProductPart[] Parts { get; init; } = [];

    /// <summary>The product's units, where they are not those in which values are held.</summary>
    public string? ProductUnits { get; init; }

    /// <summary>A source's variable, or with a later index one of its predictors, as the files have it.</summary>
    public static VariableLayout Of(ForecastSource source, TimeSpan[] leads, int variable = 0)
    {
        FieldSeries series = source.Series[variable];
        TimeSpan? LengthAt(TimeSpan lead)
        {
            if (variable == 0)
            {
                return source.Windows[lead];
            }

            return series.At(source.Cycles[0], lead) is [var field, ..] ? field.Time.Window : series.Name?.Window;
        }

        FieldType type = series.Fields[0].Type with { Variable = series.Name?.Variable };
        return new(series.Quantity, type, new(leads, Array.ConvertAll(leads, LengthAt)))
        {
            RawMembers = source.Main.Labels,
        };
    }

    /// <summary>Runs code that may be the method's, and says whose fault a failure is.</summary>
    public T Guard<T>(Func<T> call) =>
        Origin is null ? call() : MethodException.Blame(Name, () => MethodException.Guard(Origin.Method.Name, call));
}
