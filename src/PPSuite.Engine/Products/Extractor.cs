using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Products;

/// <summary>Writes forecasts on their points as they are.</summary>
internal static class Extractor
{
    public static void Extract(
        ForecastSource source,
        string path,
        IReporter reporter,
        CancellationToken cancellation,
        int variable = 0,
        TimeSpan[]? leads = null,
        bool isByValidTime = false
    )
    {
        FieldSeries series = source.Series[variable];
        TimeSpan[] written = [.. (leads ?? source.Leads).Where(lead => variable == 0 || series.CanExistAt(lead))];
        double[] labels = source.Members(variable) == source.Members(0) ? source.Main.Labels : [0];

        using var file = new ProductFile(
            path,
            Layouts.Of(Frame.Of(source, written, variable), [new(series.Role, labels)]) with
            {
                IsByValidTime = isByValidTime,
            }
        );
        foreach ((int cycle, int lead, float[] values) in Read(source, written, variable).OneAhead())
        {
            cancellation.ThrowIfCancellationRequested();
            file.Writer.Write(cycle, lead, [values]);
            reporter.Progress("Extracting", (cycle + (lead + 1.0) / written.Length) / source.Cycles.Length);
        }

        file.Writer.Finish();
        file.Commit();
    }

    /// <summary>
    /// A lead that a cycle lacks is passed over. A table then has no rows for it, and NetCDF has missing values.
    /// </summary>
    private static IEnumerable<(int Cycle, int Lead, float[] Values)> Read(
        ForecastSource source,
        TimeSpan[] leads,
        int variable
    )
    {
        for (int cycle = 0; cycle < source.Cycles.Length; cycle++)
        {
            for (int lead = 0; lead < leads.Length; lead++)
            {
                if (source.Has(source.Cycles[cycle], leads[lead]))
                {
                    yield return (cycle, lead, source.Read(source.Cycles[cycle], leads[lead], variable));
                }
            }
        }
    }
}
