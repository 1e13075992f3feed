using PPSuite.Engine.Formulas;
using PPSuite.Engine.Products;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Files;

namespace PPSuite;

/// <summary>
/// What a forecast is to hold. Each property is the option of the same name of <c>ppsuite apply</c>. With nothing
/// chosen
/// it holds the mean, the spread and the percentiles 10, 50 and 90.
/// </summary>
public sealed record ProductSettings
{
    /// <summary>The quantiles, each between 0 and 100.</summary>
    public IReadOnlyList<double> Percentiles { get; init; } = [];

    /// <summary>
    /// The values whose probability of being exceeded is wanted, in the product's units. For several variables, use
    /// <see cref="Events"/>.
    /// </summary>
    public IReadOnlyList<double> Thresholds { get; init; } = [];

    /// <summary>How many coherent members to make. With null there are none.</summary>
    public int? Members { get; init; }

    /// <summary>True for the mean and the spread.</summary>
    public bool Moments { get; init; }

    /// <summary>
    /// Such as degC. They serve every variable of their kind. With null, values are in K, m s-1, Pa and mm.
    /// </summary>
    public string? Units { get; init; }

    /// <summary>
    /// Variables from the members: named formulas such as wet_bulb, or as in <c>tx=max(t2m, 24h)</c>.
    /// </summary>
    public IReadOnlyList<string> Derive { get; init; } = [];

    /// <summary>Events whose probability is wanted, as in <c>frost=t2m &lt; 0 degC</c>.</summary>
    public IReadOnlyList<string> Events { get; init; } = [];

    /// <summary>True to apply a model of stations at every point of the input's grid.</summary>
    public bool Grid { get; init; }

    /// <summary>
    /// Where they are set, the forecast is corrected from its recent errors. The forecasts must then have the earlier
    /// cycles too.
    /// </summary>
    public ObservationData? Observations { get; init; }

    /// <summary>Where networks run: auto, cpu, cuda or cuda:N.</summary>
    public string Device { get; init; } = "auto";

    internal ProductSpec ToSpec(ISink sink)
    {
        if (Members is < 1 or > Limits.Members || !Thresholds.All(double.IsFinite))
        {
            throw new InputException($"Members are from 1 to {Limits.Members:N0}, and thresholds are numbers.");
        }

        string folder = Environment.CurrentDirectory;
        return new ProductSpec("the forecast")
        {
            Percentiles = Percentiles,
            Thresholds =
            [
                .. Thresholds.Select(value => new Threshold("", value, Formats.Fields.Role.ProbabilityAbove)),
            ],
            Members = Members,
            Moments = Moments,
            Units = Units is null ? new Dictionary<string, string>() : new() { [""] = Units },
            Derived = [.. Derive.SelectMany(text => FormulaText.ParseDerived(text, folder))],
            Events = [.. Events.Select(text => FormulaText.ParseEvent(text, folder))],
            Points = new(Grid),
            Sink = sink,
        }.Checked();
    }
}
