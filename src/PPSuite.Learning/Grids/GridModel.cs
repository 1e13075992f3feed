namespace PPSuite.Learning;

/// <summary>A gridded network. It predicts a lead at a time, in bands of rows where the grid is large, with the same values as in one piece.</summary>
internal sealed class GridModel(GridInputs inputs, ParameterSet parameters, IGridBackbone backbone, Head? head, Recipe recipe, bool readsMembers, int tileValues) : IModel, IMapSource, IDisposable
{
    // Pooling must see the same pairs of rows in a band as in the whole.
    private const int Alignment = 32, LargestMap = 128;

    public GridInputs Inputs => inputs;

    public ParameterSet Parameters => parameters;

    public IGridBackbone Backbone => backbone;

    /// <summary>Null where the network gives members.</summary>
    public Head? Head => head;

    public Recipe Recipe => recipe;

    public bool ReadsMembers => readsMembers;

    public IEnumerable<Forecast> Predict(PredictionInput input) => input.TrainedLeads.Select((_, lead) => Predict(input, lead));

    /// <summary>On a large grid the maps are of a window about the point.</summary>
    public IEnumerable<(string Name, float[] Values)> Maps(PredictionInput input, int lead, int point)
    {
        (Domain domain, int row, int column) = (input.Data.Domain, point / input.Data.Domain.Columns, point % input.Data.Domain.Columns);
        (int rows, int columns) = domain.Count <= LargestMap * LargestMap ? (domain.Rows, domain.Columns) : (Math.Min(domain.Rows, LargestMap), Math.Min(domain.Columns, LargestMap));
        var window = new Window(Math.Clamp(row - rows / 2, 0, domain.Rows - rows), rows, Math.Clamp(column - columns / 2, 0, domain.Columns - columns), columns);
        using DisposeScope scope = NewDisposeScope();
        GridBatch batch = inputs.Read([new(input, lead, window, AllMembers(input))], parameters.Device).Batch;
        batch.Maps = new OrderedDictionary<string, Tensor>();
        Tensor[] varied = [batch.Own.requires_grad_(), batch.Summary.requires_grad_()];
        Tensor outputs = backbone.Forward(batch)!, here = (head is null ? outputs.mean([1]) : outputs)[0, 0, row - window.Row, column - window.Column];

        // Raising every member alike raises their anomalies and the mean's. The raw mean's own share, 1 at the point, is not included.
        Tensor[] slopes = [.. autograd.grad([here], varied, allow_unused: true).Zip(varied, (slope, of) => slope is { IsInvalid: false } ? slope : zeros_like(of))];
        batch.Maps["sensitivity"] = (slopes[0][0].select(1, 0).sum(dim: 0) + slopes[1][0, 0]) * (inputs.Scaling.Unit / inputs.Scaling.AnomalyScale(0));
        return [.. batch.Maps.Select(map =>
        {
            float[] values = [.. Enumerable.Repeat(float.NaN, domain.Count)];
            Place(map.Value.ToFloats(), window, domain, 1, values);
            return (map.Key, values);
        })];
    }

    public void Save(Weights weights)
    {
        inputs.Scaling.Save(weights);
        parameters.Save(weights);
    }

    public void Dispose() => parameters.Dispose();

    /// <summary>Copies values on (plane, row, column, value) of a window into those on (plane, point, value) of the domain.</summary>
    private static void Place(ReadOnlySpan<float> values, Window window, Domain domain, int width, float[] into)
    {
        for (int line = 0, length = window.Columns * width; line * length < values.Length; line++)
        {
            values.Slice(line * length, length).CopyTo(into.AsSpan((line / window.Rows * domain.Count + (window.Row + line % window.Rows) * domain.Columns + window.Column) * width));
        }
    }

    private int[] AllMembers(PredictionInput input) => [.. Enumerable.Range(0, readsMembers ? input.Data.Members(0) : 0)];

    private Forecast Predict(PredictionInput input, int lead)
    {
        (Domain domain, int[] members) = (input.Data.Domain, AllMembers(input));
        (float[] locations, float[] scales, float[] values) = (new float[domain.Count], new float[domain.Count], new float[checked(domain.Count * (head?.Outputs ?? members.Length))]);
        (Window Whole, Window Core)[] tiles = Tiles(domain, Math.Max(members.Length, 4));
        Devices.UseThreads((long)domain.Count * Math.Max(members.Length, 4) > 20_000);
        using DisposeScope scope = NewDisposeScope();
        using IDisposable quiet = no_grad();

        // Each pass over the tiles settles one more sum over the domain, until a pass needs none that is unknown.
        for (List<Tensor> totals = []; ;)
        {
            Tensor? pending = null;
            foreach ((Window whole, Window core) in tiles)
            {
                using DisposeScope inner = NewDisposeScope();
                (GridFields fields, int asked) = (inputs.Read([new(input, lead, whole, members)], parameters.Device, core), 0);
                Tensor? Total(Tensor partial)
                {
                    pending = asked < totals.Count ? pending : pending?.add_(partial) ?? partial.clone().MoveToOtherDisposeScope(scope);
                    return asked < totals.Count ? totals[asked++] : null;
                }

                (fields.Batch.Totals, fields.Batch.IsWhole) = tiles.Length > 1 ? (Total, false) : (fields.Batch.Totals, fields.Batch.IsWhole);
                if (backbone.Forward(fields.Batch) is { } outputs)
                {
                    Place((head?.Parameters(outputs.permute(0, 2, 3, 1)) ?? outputs).ToFloats(), core, domain, head?.Outputs ?? 1, values);
                    Place(fields.Locations.AsSpan((core.Row - whole.Row) * core.Columns, core.Points), core, domain, 1, locations);
                    Place(fields.Scales.AsSpan((core.Row - whole.Row) * core.Columns, core.Points), core, domain, 1, scales);
                }
            }

            if (pending is null)
            {
                return head?.Forecast([values], locations, scales, inputs.Scale) ?? (Forecast)Members(input, lead, values, locations);
            }

            totals.Add(pending);
        }
    }

    /// <summary>A member is missing where the raw one is, and a raw member with no precipitation stays dry.</summary>
    private MemberForecast Members(PredictionInput input, int lead, float[] departures, float[] locations)
    {
        (WorkingScale scale, float unit) = (inputs.Scale, inputs.Scaling.Unit);
        float dry = scale.Quantity.HasMassAtLower ? (float)scale.Quantity.Lower! : float.NegativeInfinity;
        for (int member = 0; member < input.Data.Members(0); member++)
        {
            ReadOnlySpan<float> raw = input.Data.Field(input.Cycle, lead, 0, member);
            Span<float> values = departures.AsSpan(member * raw.Length, raw.Length);
            for (int point = 0; point < raw.Length; point++)
            {
                values[point] = float.IsNaN(raw[point]) ? float.NaN : raw[point] <= dry ? dry : scale.Back(locations[point] + unit * values[point]);
            }
        }

        return new(departures, input.Data.Members(0));
    }

    private (Window Whole, Window Core)[] Tiles(Domain domain, int layers)
    {
        int points = Math.Max(tileValues / layers / recipe.Width, 1), step = head is null || readsMembers ? 1 : Alignment, rows = Math.Max(points / domain.Columns / step, 1) * step;
        if (domain.Rows == 1)
        {
            return [.. Enumerable.Range(0, (domain.Count + points - 1) / points).Select(i => new Window(0, 1, i * points, Math.Min(points, domain.Count - i * points))).Select(window => (window, window))];
        }

        return [.. Enumerable.Range(0, (domain.Rows + rows - 1) / rows).Select(band =>
        {
            (int first, int last, int halo) = (band * rows, Math.Min((band + 1) * rows, domain.Rows), (backbone.Halo + step - 1) / step * step);
            (int top, int bottom) = (Math.Max(first - halo, 0), Math.Min(last + halo, domain.Rows));
            return (new Window(top, bottom - top, 0, domain.Columns), new Window(first, last - first, 0, domain.Columns));
        })];
    }
}
