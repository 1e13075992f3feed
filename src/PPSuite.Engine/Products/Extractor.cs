using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>Writes forecasts on their points as they are.</summary>
internal sealed class Extractor(IReporter reporter, CancellationToken cancellation)
{
    public bool IsByValidTime { get; init; }

    /// <summary>Of several variables, one that the files lack is left out, and the product says so.</summary>
    public void Extract(ForecastRequest request, string path)
    {
        using var shared = new SharedFiles(spills: false) { SharesValues = false };
        List<ForecastSource> sources = [];
        List<InputException> lacks = [];
        foreach (string variable in request.Variables)
        {
            try
            {
                sources.Add(
                    ForecastSource.Open(
                        request with
                        {
                            Variable = variable,
                            Shared = shared,
                            Target = sources.FirstOrDefault()?.Target ?? request.Target,
                        }
                    )
                );
            }
            catch (InputException error) when (error.InnerException is MissingVariableException)
            {
                lacks.Add(error);
            }
        }

        if (sources.Count == 0)
        {
            throw lacks[0];
        }

        lacks.ForEach(lack => reporter.Warn($"A variable is left out. {lack.Message}"));
        string? shortfall =
            lacks.Count == 0
                ? null
                : $"The files have only {Text.Some(sources.Select(source => source.Quantity.Name))}.";
        Write(
            [.. sources.DistinctBy(source => source.Quantity.Name).Select(source => new Part(source, 0, source.Leads))],
            path,
            shortfall
        );
    }

    /// <summary>One of a source's variable and predictors.</summary>
    public void Extract(ForecastSource source, int variable, TimeSpan[] leads, string path) =>
        Write(
            [
                new(
                    source,
                    variable,
                    [.. leads.Where(lead => variable == 0 || source.Series[variable].CanExistAt(lead))]
                ),
            ],
            path,
            shortfall: null
        );

    /// <summary>
    /// A lead that a cycle lacks is passed over. A table then has no rows for it, and NetCDF has missing values.
    /// </summary>
    private static IEnumerable<(int Cycle, int Lead, float[][] Values)> Read(Part[] parts, ProductLayout layout)
    {
        double[] labels = layout.Parts[0].Labels;
        foreach ((int cycle, DateTime start) in layout.Cycles.Index())
        {
            IEnumerable<(int, TimeSpan)> present = layout
                .Leads.Index()
                .Where(lead => parts.Any(part => part.Source.Has(start, lead.Item)));
            foreach ((int index, TimeSpan lead) in present)
            {
                yield return (cycle, index, [.. parts.Select(part => part.Read(start, lead, labels))]);
            }
        }
    }

    private void Write(Part[] parts, string path, string? shortfall)
    {
        DateTime[] cycles = [.. parts.SelectMany(part => part.Source.Cycles).Distinct().Order()];
        TimeSpan[] leads = [.. parts.SelectMany(part => part.Leads).Distinct().Order()];
        double[] labels = parts is [var only]
            ? only.Labels
            : [.. parts.SelectMany(part => part.Labels).Distinct().Order()];
        ProductLayout LayoutOf(Part part)
        {
            Frame frame = Frame.Of(part.Source, part.Leads, part.Variable).Among(cycles, leads);
            ProductLayout layout = Layouts.Of(frame, [new(part.Source.Series[part.Variable].Role, labels)]) with
            {
                IsByValidTime = IsByValidTime,
            };
            return shortfall is null
                ? layout
                : layout with
                {
                    Marks = Marks.Degraded,
                    Attributes = [.. layout.Attributes, (ProductSet.DegradedName, shortfall)],
                };
        }

        ProductLayout[] layouts = [.. parts.Select(LayoutOf)];
        using var file = new ProductFile(path, layouts, writtenAs: null);
        foreach ((int cycle, int lead, float[][] values) in Read(parts, layouts[0]).OneAhead())
        {
            cancellation.ThrowIfCancellationRequested();
            file.Writer.Write(cycle, lead, values);
            reporter.Progress("Extracting", (cycle + (lead + 1.0) / leads.Length) / cycles.Length);
        }

        file.Writer.Finish();
        file.Commit();
    }

    private sealed record Part(ForecastSource Source, int Variable, TimeSpan[] Leads)
    {
        public double[] Labels => Source.Members(Variable) == Source.Members(0) ? Source.Main.Labels : [0];

        /// <summary>Empty where it has no such time. A member that only another variable has is missing.</summary>
        public float[] Read(DateTime cycle, TimeSpan lead, double[] labels)
        {
            if (!Source.Has(cycle, lead))
            {
                return [];
            }

            float[] own = Source.Read(cycle, lead, Variable);
            if (Labels.SequenceEqual(labels))
            {
                return own;
            }

            int points = Source.Target.Count;
            var all = new float[labels.Length * points];
            Array.Fill(all, float.NaN);
            foreach ((int member, double label) in Labels.Index())
            {
                Array.Copy(own, member * points, all, Array.IndexOf(labels, label) * points, points);
            }

            return all;
        }
    }
}
