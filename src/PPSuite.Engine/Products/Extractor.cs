namespace PPSuite.Engine;

/// <summary>Writes forecasts on their points as they are.</summary>
internal static class Extractor
{
    public static void Extract(ForecastSource source, string path, IReporter reporter, CancellationToken cancellation)
    {
        using var file = new ProductFile(path, Applier.Layout(source, source.Leads, [new(source.Main.Role, source.Main.Labels)]));
        foreach ((int index, DateTime cycle) in source.Cycles.Index())
        {
            // A table has no rows for a lead that a cycle lacks; NetCDF fills it with missing values.
            foreach ((int lead, TimeSpan time) in source.Leads.Index().Where(lead => source.Has(cycle, lead.Item)))
            {
                cancellation.ThrowIfCancellationRequested();
                file.Writer.Write(index, lead, [source.Read(cycle, time)]);
                reporter.Progress("Extracting", (index + (lead + 1.0) / source.Leads.Length) / source.Cycles.Length);
            }
        }

        file.Writer.Finish();
        file.Commit();
    }
}
