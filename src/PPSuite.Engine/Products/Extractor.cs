namespace PPSuite.Engine;

/// <summary>Writes forecasts on their points as they are.</summary>
internal static class Extractor
{
    public static void Extract(ForecastSource source, string path, IReporter reporter, CancellationToken cancellation, int variable = 0, TimeSpan[]? leads = null)
    {
        FieldSeries series = source.Series[variable];
        leads = [.. (leads ?? source.Leads).Where(lead => variable == 0 || !(lead < series.Name?.Window))];
        using var file = new ProductFile(path, Applier.Layout(source, leads, [new(series.Role, source.Members(variable) == source.Members(0) ? source.Main.Labels : [0])], variable));
        // A table has no rows for a lead that a cycle lacks; NetCDF fills it with missing values.
        foreach ((int cycle, int lead, float[] values) in Enumerable.Range(0, source.Cycles.Length * leads.Length).Select(at => Math.DivRem(at, leads.Length)).Where(at => source.Has(source.Cycles[at.Quotient], leads[at.Remainder]))
            .Select(at => (at.Quotient, at.Remainder, source.Read(source.Cycles[at.Quotient], leads[at.Remainder], variable))).OneAhead())
        {
            cancellation.ThrowIfCancellationRequested();
            file.Writer.Write(cycle, lead, [values]);
            reporter.Progress("Extracting", (cycle + (lead + 1.0) / leads.Length) / source.Cycles.Length);
        }

        file.Writer.Finish();
        file.Commit();
    }
}
