using PPSuite.Engine.Alignment;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>Writes forecasts on their points as they are.</summary>
internal sealed class Extractor(IReporter reporter, CancellationToken cancellation)
{
    /// <summary>Where they are set, each variable that has any is paired with them.</summary>
    public ObservationRequest? Observations { get; init; }

    /// <summary>Of several variables, one that the files lack is left out, and the product says so.</summary>
    public void Extract(ForecastRequest request, ProductSpec product)
    {
        using var shared = new SharedFiles();
        List<ForecastSource> sources = [];
        List<Note> notes = [];
        InputException? firstError = null;
        foreach (string variable in request.Variables)
        {
            ForecastRequest own = request with
            {
                Variable = variable,
                Shared = shared,
                Target = sources.FirstOrDefault()?.Target ?? request.Target,
            };
            if (InputLack.Of(own) is { What: Lacking.Variable } lack)
            {
                notes.Add(new VariableLeftOut(lack.Error.Message) { Variable = variable });
                firstError ??= lack.Error;
            }
            else
            {
                sources.Add(ForecastSource.Open(own));
            }
        }

        if (sources.Count == 0)
        {
            throw firstError!;
        }

        Array.ForEach(new NoteText(notes, request.Variables).Warnings, reporter.Warn);
        Part[] parts =
        [
            .. sources.DistinctBy(source => source.Quantity.Name).Select(source => new Part(source, 0, source.Leads)),
        ];
        try
        {
            if (Observations is not null)
            {
                Pair(parts, Observations.Sharing(shared));
            }

            Write(parts, product, notes);
        }
        finally
        {
            Array.ForEach(parts, part => part.Observed?.Dispose());
        }
    }

    /// <summary>One of a source's variable and predictors.</summary>
    public void Extract(ForecastSource source, int variable, TimeSpan[] leads, string path)
    {
        TimeSpan[] own = Array.FindAll(leads, lead => variable == 0 || source.Series[variable].CanExistAt(lead));
        Write([new(source, variable, own)], new(path), notes: []);
    }

    /// <summary>
    /// A lead that a cycle lacks is passed over. A table then has no rows for it, and NetCDF has missing values.
    /// </summary>
    private static IEnumerable<Slice> Read(Part[] parts, Layout layout)
    {
        TimeSpan[] leads = layout.Leads;
        foreach (DateTime cycle in layout.Cycles)
        {
            foreach (TimeSpan lead in leads)
            {
                Dictionary<string, float[][]> values = [];
                foreach (Part part in parts.Where(part => part.Source.Has(cycle, lead)))
                {
                    float[] forecast = part.Read(cycle, lead, layout.Members);
                    values[part.Series.Quantity.Name] = part.Observed is { } observed
                        ? [forecast, observed.At(cycle, lead)]
                        : [forecast];
                }

                if (values.Count > 0)
                {
                    yield return new(cycle, lead) { Parts = values };
                }
            }
        }
    }

    private static Layout LayoutOf(Part[] parts)
    {
        double[] labels = parts is [var only]
            ? only.Labels
            : [.. parts.SelectMany(part => part.Labels).Distinct().Order()];
        VariableLayout VariableOf(Part part) =>
            VariableLayout.Of(part.Source, part.Leads, part.Variable) with
            {
                Parts = part.Observed is null
                    ? [new(part.Series.Role, labels)]
                    : [new(part.Series.Role, labels), new(Role.Observed, [0])],
            };

        DateTime[] cycles = [.. parts.SelectMany(part => part.Source.Cycles).Distinct().Order()];
        ForecastSource first = parts[0].Source;
        return new(cycles, first.Target, first.Domain, [.. parts.Select(VariableOf)])
        {
            Members = labels,
            Paths = first.Paths,
        };
    }

    /// <summary>A variable that is not observed stays, as a predictor.</summary>
    private void Pair(Part[] parts, ObservationRequest observations)
    {
        InputException?[] lacks = Array.ConvertAll(parts, part => Observed.Lack(observations, part.Source));
        if (lacks.All(lack => lack is not null))
        {
            throw lacks[0]!;
        }

        foreach ((Part part, InputException? lack) in parts.Zip(lacks))
        {
            if (lack is null)
            {
                part.Observed = new(part.Source, observations, reporter, cancellation);
            }
            else
            {
                reporter.Warn($"{part.Series.Quantity.Name} is not observed, so it has only its forecasts.");
            }
        }

        if (observations.Control is { } control)
        {
            reporter.Info(control.Summary);
        }
    }

    private void Write(Part[] parts, ProductSpec product, IReadOnlyList<Note> notes)
    {
        Layout layout = LayoutOf(parts);
        using var sink = new ProductSink(product);
        sink.Plan(layout);
        sink.Open();
        double slices = layout.Cycles.Length * layout.Leads.Length;
        foreach ((int index, Slice slice) in Read(parts, layout).OneAhead().Index())
        {
            cancellation.ThrowIfCancellationRequested();
            sink.Take(slice);
            reporter.Progress("Extracting", index / slices);
        }

        reporter.Progress("Extracting", 1);
        sink.Finish(notes);
        sink.Commit();
    }

    private sealed record Part(ForecastSource Source, int Variable, TimeSpan[] Leads)
    {
        public PairedObservations? Observed { get; set; }

        public FieldSeries Series => Source.Series[Variable];

        public double[] Labels => Source.Members(Variable) == Source.Members(0) ? Source.Main.Labels : [0];

        /// <summary>A member that only another variable has is missing.</summary>
        public float[] Read(DateTime cycle, TimeSpan lead, double[] labels)
        {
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
