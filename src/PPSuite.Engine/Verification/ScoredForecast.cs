using PPSuite.Engine.Formulas;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Verification;

/// <summary>One forecast under verification, in whichever form its files have.</summary>
internal sealed class ScoredForecast(string name, ForecastRequest request) : IDisposable
{
    // From this many on, evenly spaced percentiles stand for the distribution as they are.
    private const int FewestEvenPercentiles = 40;
    private const double FarthestLevel = 1e-3;

    private static readonly Role[] Events = [Role.Category, Role.Event, .. Roles.OfThresholds];
    private static readonly double[] Levels = Scores.EvenLevels(99);
    private ForecastSource[]? _filed;

    /// <summary>What may stand for a forecast, in order of preference.</summary>
    public static Role[] Forms =>
        [Role.Category, Role.Event, Role.Member, Role.Percentile, .. Roles.OfThresholds, Role.Mean];

    public string Name => name;

    public bool IsAngle => Source.Main.Name?.Variable is { IsAngle: true };

    /// <summary>A warning's level is no forecast to score, so it is read only where the request asks for it.</summary>
    public ForecastSource Source { get; } =
        ForecastSource.Open(
            request with
            {
                Roles = request.Roles.Contains(Role.Level) ? [.. Forms, Role.Level] : Forms,
            }
        );

    public bool HasValues => !Events.Contains(Source.Main.Role);

    /// <summary>False for percentiles, and for members that are quantiles, which have no sampling error.</summary>
    public bool IsSample => Source.Members(0) == 1 || !(HasPercentiles || HasQuantileMembers);

    /// <summary>Where only some of the files say so, all are scored as draws.</summary>
    public bool HasQuantileMembers =>
        Source.Main.Role == Role.Member && Source.Main.Fields.All(each => each.Type.Origin == MemberOrigin.Quantiles);

    private bool HasPercentiles => Source.Main.Role == Role.Percentile && Source.Members(0) > 1;

    /// <summary>How many values stand for a case.</summary>
    public int Size
    {
        get
        {
            if (!HasValues)
            {
                return 0;
            }

            return IsReadAsFiled ? Source.Members(0) : Levels.Length;
        }
    }

    /// <summary>Those of which the files give probabilities, by threshold.</summary>
    public ScoredEvent[] FiledEvents => [.. Filed.SelectMany(EventsOf).OrderBy(each => each.Threshold)];

    public string Form =>
        this switch
        {
            { HasValues: false } => "probabilities",
            { HasPercentiles: true } => "percentiles",
            { Size: > 1 } => "members",
            _ => "deterministic",
        };

    private ForecastSource[] Filed =>
        _filed ??= [
            .. Events
                .Select(role => role == Source.Main.Role ? Source : Source.Beside([role]))
                .OfType<ForecastSource>(),
        ];

    private bool IsReadAsFiled => !HasPercentiles || AreEvenPercentiles(Source.Main.Labels);

    /// <summary>
    /// On (point, value), with each point's values ascending and its gaps last. Percentiles are read as a quantile
    /// function, at evenly spaced levels.
    /// </summary>
    public float[] Sorted(float[] filed)
    {
        int points = Source.Target.Count;
        int layers = Source.Members(0);
        float[] values = MemberSort.ByPoint(filed, layers, sorts: IsReadAsFiled);
        if (IsAngle)
        {
            for (int point = 0; point < points; point++)
            {
                Span<float> present = values.AsSpan(point * layers, MemberSort.Present(values, point, layers).Length);
                Directions.Unwrap(present);
                present.Sort();
            }
        }

        if (IsReadAsFiled)
        {
            return values;
        }

        var quantiles = new float[points * Levels.Length];
        double[] filedLevels =
        [
            .. Source.Main.Labels.Select(label => Math.Clamp(label / 100, FarthestLevel, 1 - FarthestLevel)),
        ];
        new QuantileForecast(new(Source.Main.Quantity, SquareRoot: false), filedLevels, values).Quantiles(
            Levels,
            0,
            quantiles
        );
        for (int point = 0; point < points; point++)
        {
            Span<float> own = quantiles.AsSpan(point * Levels.Length, Levels.Length);
            own.Sort();

            // NaN sorts first, and one missing percentile spoils the whole case.
            if (float.IsNaN(own[0]))
            {
                own.Fill(float.NaN);
            }
        }

        return quantiles;
    }

    /// <summary>
    /// For each event, the filed probability of its upper side at each point, or null where it is to be counted from
    /// the values.
    /// </summary>
    public float[]?[] Probabilities(DateTime cycle, TimeSpan lead, ScoredEvent[] events)
    {
        var probabilities = new float[]?[events.Length];

        // Of several that serve, that on the same side wins, and then that with the nearest threshold.
        var distances = new (bool IsOtherSide, double Gap)[events.Length];
        foreach (ForecastSource filed in Filed.Where(each => each.Has(cycle, lead)))
        {
            float[] all = filed.Read(cycle, lead);
            int points = Source.Target.Count;
            foreach ((int layer, ScoredEvent own) in EventsOf(filed).Index())
            {
                foreach ((int index, ScoredEvent asked) in events.Index().Where(each => Serves(own, each.Item)))
                {
                    (bool, double) distance = (
                        own.Relation != asked.Relation,
                        Math.Abs(own.Threshold - asked.Threshold)
                    );
                    if (probabilities[index] is null || distance.CompareTo(distances[index]) < 0)
                    {
                        distances[index] = distance;
                        probabilities[index] = Array.ConvertAll(all[(layer * points)..((layer + 1) * points)], chance =>
                            (float)own.Turn(chance)
                        );
                    }
                }
            }
        }

        if (!HasValues && Array.IndexOf(probabilities, null) is >= 0 and int lacking)
        {
            throw new InputException(
                $"{Source.Files} has probabilities only for {Text.Some(FiledEvents)}, and not for {events[lacking]}. "
                    + "Choose among them with --thresholds."
            );
        }

        return probabilities;
    }

    public void Dispose() => Source.Dispose();

    private static bool AreEvenPercentiles(double[] labels) =>
        labels.Length >= FewestEvenPercentiles
        && labels.Zip(Scores.EvenLevels(labels.Length)).All(pair => Math.Abs(pair.First / 100 - pair.Second) < 1e-6);

    private static IEnumerable<ScoredEvent> EventsOf(ForecastSource filed)
    {
        Role role = filed.Main.Role;
        return role switch
        {
            Role.Event => [ScoredEvent.Named(filed.Main.Quantity.Name)],
            Role.Category => filed.Main.Labels.Select(code => new ScoredEvent(code)
            {
                IsCategory = true,
                Name = CategoryName(filed.Main, code),
            }),
            _ => filed.Main.Labels.Select(threshold => new ScoredEvent(
                threshold,
                role.IsBelow(),
                role.IncludesThreshold()
            )),
        };
    }

    /// <summary>NetCDF names its categories. For GRIB2 and tables, a named formula may know them.</summary>
    private static string? CategoryName(FieldSeries series, double code)
    {
        string[] filed = series.Fields[0].Type.CategoryNames.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (filed.Length == series.Labels.Length)
        {
            return filed[Array.IndexOf(series.Labels, code)];
        }

        Variable? known = Array.Find(NamedFormula.BuiltIn, formula => formula.Name == series.Quantity.Name)?.Meaning;
        return known?.Categories.FirstOrDefault(category => category.Code == code)?.Name;
    }

    /// <summary>
    /// With no values to count, the other side of the same threshold is the nearest that the files have.
    /// </summary>
    private bool Serves(ScoredEvent filed, ScoredEvent asked) =>
        filed.HasThresholdOf(asked)
        && (!HasValues || (filed with { Threshold = asked.Threshold }).Boundary == asked.Boundary);
}
