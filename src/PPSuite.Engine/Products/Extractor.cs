namespace PPSuite.Engine;

/// <summary>Writes forecasts on their points as they are.</summary>
internal static class Extractor
{
    public static void Extract(ForecastSource source, string path, IReporter reporter, CancellationToken cancellation, int variable = 0, TimeSpan[]? leads = null)
    {
        FieldSeries series = source.Series[variable];
        leads = [.. (leads ?? source.Leads).Where(lead => variable == 0 || !(lead < series.Name?.Window))];
        using var file = new ProductFile(path, Applier.Layout(source, leads, [new(series.Role, source.Members(variable) == source.Members(0) ? source.Main.Labels : [0])], variable));
        foreach ((int index, DateTime cycle) in source.Cycles.Index())
        {
            // A table has no rows for a lead that a cycle lacks; NetCDF fills it with missing values.
            foreach ((int lead, TimeSpan time) in leads.Index().Where(lead => source.Has(cycle, lead.Item)))
            {
                cancellation.ThrowIfCancellationRequested();
                file.Writer.Write(index, lead, [source.Read(cycle, time, variable)]);
                reporter.Progress("Extracting", (index + (lead + 1.0) / leads.Length) / source.Cycles.Length);
            }
        }

        file.Writer.Finish();
        file.Commit();
    }
}
