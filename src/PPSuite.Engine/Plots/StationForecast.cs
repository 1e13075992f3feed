using PPSuite.Engine.Alignment;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Plots;

/// <summary>
/// <c>Quantiles</c> are at <see cref="PlottedVariable.Levels"/>. <c>Raw</c> is the raw forecast's median.
/// </summary>
internal sealed record StationValue(TimeSpan Lead, float[] Quantiles, float Raw, float Observed)
{
    public float Median => Quantiles[Quantiles.Length / 2];
}

/// <summary>One variable at one station through a cycle, in the units that are shown.</summary>
internal sealed record StationForecast(
    string Variable,
    string Title,
    string Units,
    string ShownUnits,
    DateTime Cycle,
    StationValue[] Values
)
{
    public bool IsAngle => Units == "degree";

    public static StationForecast[] At(PlotRequest request, Station station) =>
        [.. PlottedVariable.NamesIn(request).Select(name => Of(request, name, station))];

    private static StationForecast Of(PlotRequest request, string name, Station station)
    {
        var target = new StationSet([station]);
        using var variable = new PlottedVariable(request, name, target);
        IReporter reporter = request.Product.Options.Reporter;
        using PlottedVariable? raw = request.Raw is null
            ? null
            : OrNone(reporter, $"raw forecast of {name}", () =>
                new PlottedVariable(request with { Product = request.Raw, Cycle = variable.Cycle }, name, target)
            );
        using Observed? observed = request.Observations is null
            ? null
            : OrNone(reporter, $"observations of {name}", () => Observed.Open(request.Observations, variable.Source));
        StationValue ValueAt(TimeSpan lead)
        {
            float[] truth = [float.NaN];
            observed?.Read(variable.Cycle + lead, truth);
            float plain =
                raw?.Leads.Contains(lead) == true ? raw.Quantiles(lead)[PlottedVariable.Levels.Length / 2] : float.NaN;
            return new(lead, variable.Quantiles(lead), plain, (float)variable.Conversion.Apply(truth[0]));
        }

        return new(
            variable.Name,
            variable.Title,
            variable.Units,
            variable.ShownUnits,
            variable.Cycle,
            [.. variable.Leads.Select(ValueAt)]
        );
    }

    /// <summary>A derived variable has no raw forecast, and not every one is observed.</summary>
    private static T? OrNone<T>(IReporter reporter, string what, Func<T> open)
        where T : class
    {
        try
        {
            return open();
        }
        catch (InputException error)
            when (error.InnerException is MissingVariableException or NoOverlapException or NoSuchTimeException)
        {
            reporter.Warn($"The files have no {what} for that station and cycle, so none is drawn.");
            return null;
        }
    }
}
