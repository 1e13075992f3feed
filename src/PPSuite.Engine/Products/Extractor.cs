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
    public NetCdfLayout InNetCdf { get; init; }

    /// <summary>Of several variables, one that the files lack is left out, and the product says so.</summary>
    public void Extract(ForecastRequest request, string path)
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
        Write(
            [.. sources.DistinctBy(source => source.Quantity.Name).Select(source => new Part(source, 0, source.Leads))],
            path,
            notes
        );
    }

    /// <summary>One of a source's variable and predictors.</summary>
    public void Extract(ForecastSource source, int variable, TimeSpan[] leads, string path)
    {
        TimeSpan[] own = Array.FindAll(leads, lead => variable == 0 || source.Series[variable].CanExistAt(lead));
        Write([new(source, variable, own)], path, notes: []);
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
                    values[part.Series.Quantity.Name] = [part.Read(cycle, lead, layout.Members)];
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
                Parts = [new(part.Series.Role, labels)],
            };

        DateTime[] cycles = [.. parts.SelectMany(part => part.Source.Cycles).Distinct().Order()];
        ForecastSource first = parts[0].Source;
        return new(cycles, first.Target, first.Domain, [.. parts.Select(VariableOf)])
        {
            Members = labels,
            Paths = first.Paths,
        };
    }

    private void Write(Part[] parts, string path, IReadOnlyList<Note> notes)
    {
        Layout layout = LayoutOf(parts);
        using var sink = new ProductSink(new(path) { InNetCdf = InNetCdf });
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
