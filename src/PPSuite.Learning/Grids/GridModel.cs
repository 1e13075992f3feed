namespace PPSuite.Learning;

/// <summary>
/// A gridded network. It predicts a lead at a time, in bands of rows where the grid is large, with the same values as
/// in one piece.
/// </summary>
internal sealed class GridModel(
    GridInputs inputs,
    ParameterSet parameters,
    IGridBackbone backbone,
    Head? head,
    Recipe recipe,
    bool readsMembers,
    int tileOnCpu
) : IModel, IMapSource, IDisposable
{
    // Pooling must see the same pairs of rows in a band as in the whole.
    private const int Alignment = 32;

    private const long ValuesForCollecting = 10_000_000;

    // About eight layers of four-byte values are alive at once, and a job may fill half of a GPU.
    private const int GpuBytesPerTileValue = 64;
    private const int LargestTile = 1_000_000_000;

    // Inputs of up to so many tiles' values stay on the device between the passes.
    private const int TilesOfKeptInputs = 2;

    /// <summary>The most values in a layer, unless the user has set another number.</summary>
    internal const int UsualTile = 5_000_000;

    // A network that reads no members costs about as much as one that reads this many.
    internal const int LeastLayers = 4;
    internal const long ValuesForThreads = 20_000;

    public GridInputs Inputs => inputs;

    public ParameterSet Parameters => parameters;

    public IGridBackbone Backbone => backbone;

    /// <summary>Null where the network gives members.</summary>
    public Head? Head => head;

    public Recipe Recipe => recipe;

    public bool ReadsMembers => readsMembers;

    /// <summary>Null where the members are left as the network gives them.</summary>
    public EnsembleSize? Size { get; init; }

    public required IReporter Reporter { get; init; }

    /// <summary>
    /// The CPU is quickest on tiles that fit its cache, and a GPU on the largest that its memory holds.
    /// </summary>
    private int TileValues
    {
        get
        {
            bool isSizedToGpu = tileOnCpu == UsualTile && parameters.Device.type == DeviceType.CUDA;
            return isSizedToGpu ? TileFor(Gpu.All[parameters.Device.index]) : tileOnCpu;
        }
    }

    public static int TileFor(Gpu gpu) => (int)Math.Min(gpu.Bytes / GpuBytesPerTileValue, LargestTile);

    public IEnumerable<Forecast> Predict(PredictionInput input) =>
        input.EachLead(lead => parameters.Memory.Run("tile", TileValues, Reporter, () => Predict(input, lead)));

    public IEnumerable<(string Name, float[] Values)> Maps(PredictionInput input, int lead, int point) =>
        new GridMaps(this).About(input, lead, point);

    public void Save(Weights weights)
    {
        Size?.Save(weights);
        inputs.Scaling.Save(weights);
        parameters.Save(weights);
    }

    public void Dispose() => parameters.Dispose();

    public int[] AllMembers(PredictionInput input) =>
        [.. Enumerable.Range(0, readsMembers ? input.Data.Members(0) : 0)];

    private Forecast Predict(PredictionInput input, int lead)
    {
        Domain domain = input.Data.Domain;
        int[] members = AllMembers(input);
        if (head is null && backbone is IBandedBackbone banded && PredictInOnePass(banded, input, lead) is { } forecast)
        {
            return forecast;
        }

        int layers = Math.Max(members.Length, LeastLayers);
        List<Tile> tiles = Tiles(domain, layers);
        var results = new Results(
            Locations: new float[domain.Count],
            Scales: new float[domain.Count],
            Values: new float[checked(domain.Count * (head?.Outputs ?? members.Length))]
        );
        Devices.UseThreads((long)domain.Count * layers > ValuesForThreads);
        using DisposeScope scope = NewDisposeScope();
        using IDisposable quiet = no_grad();
        var totals = new DomainTotals(scope);
        GridFields Read(Tile tile) =>
            inputs.Read([new(input, lead, tile.Whole, members)], parameters.Device, tile.Core);
        long inputValues = (long)domain.Count * layers * (inputs.Variables + 1);
        bool keepsInputs = inputValues <= (long)TilesOfKeptInputs * parameters.Memory.Fitted(TileValues);
        Dictionary<Tile, GridFields>? kept = keepsInputs ? tiles.ToDictionary(tile => tile, Read) : null;
        do
        {
            foreach (Tile tile in tiles)
            {
                using DisposeScope inner = NewDisposeScope();
                GridFields fields = kept?[tile] ?? Read(tile);
                if (tiles.Count > 1)
                {
                    totals.BeginTile();
                    fields.Batch.Totals = totals.Total;
                    fields.Batch.IsWhole = false;
                    fields.Batch.IsTile = true;
                }

                RunTile(fields, tile, domain, results);
            }
        } while (totals.EndPass());

        if (head is null)
        {
            return Members(input, lead, results.Values, results.Locations);
        }

        return head.Forecast([results.Values], results.Locations, results.Scales, inputs.Scale);
    }

    private MemberForecast? PredictInOnePass(IBandedBackbone banded, PredictionInput input, int lead)
    {
        // A band holds only its inputs, so it can have as many points as a tile of this many times fewer members.
        const int MembersPerLayer = 12;
        Domain domain = input.Data.Domain;
        int[] members = AllMembers(input);
        var locations = new float[domain.Count];
        IEnumerable<GridBatch> Bands()
        {
            foreach (Tile tile in Tiles(domain, Math.Max(members.Length / MembersPerLayer, 1)))
            {
                using DisposeScope scope = NewDisposeScope();
                GridFields fields = inputs.Read([new(input, lead, tile.Whole, members)], parameters.Device, tile.Core);
                Array.Copy(
                    fields.Locations,
                    (tile.Core.Row - tile.Whole.Row) * domain.Columns,
                    locations,
                    tile.Core.Row * domain.Columns,
                    tile.Core.Points
                );
                yield return fields.Batch;

                // Beside the network's large buffers, the collector would leave a gigabyte of old bands.
                if ((long)domain.Count * members.Length > ValuesForCollecting)
                {
                    GC.Collect();
                }
            }
        }

        return banded.Forward(Bands(), members.Length, domain.Count) is { } departures
            ? Members(input, lead, departures, locations)
            : null;
    }

    private void RunTile(GridFields fields, Tile tile, Domain domain, Results into)
    {
        if (backbone.Forward(fields.Batch) is not { } outputs)
        {
            return;
        }

        Tensor values = head is null ? outputs : head.Parameters(outputs.permute(0, 2, 3, 1));
        Window core = tile.Core;
        int first = (core.Row - tile.Whole.Row) * core.Columns;
        core.Place(values.ToFloats(), domain, head?.Outputs ?? 1, into.Values);
        core.Place(fields.Locations.AsSpan(first, core.Points), domain, 1, into.Locations);
        core.Place(fields.Scales.AsSpan(first, core.Points), domain, 1, into.Scales);
    }

    /// <summary>A member is missing where the raw one is, and a raw member with no precipitation stays dry.</summary>
    private MemberForecast Members(PredictionInput input, int lead, float[] departures, float[] locations)
    {
        WorkingScale scale = inputs.Scale;
        float unit = inputs.Scaling.Unit;
        float dry = scale.Quantity.HasMassAtLower ? (float)scale.Quantity.Lower! : float.NegativeInfinity;
        Parallel.For(0, input.Data.Members(0), member =>
        {
            ReadOnlySpan<float> raw = input.Data.Field(input.Cycle, lead, 0, member);
            Span<float> values = departures.AsSpan(member * raw.Length, raw.Length);
            TensorPrimitives.MultiplyAdd(values, unit, locations, values);
            if (scale.Quantity is { Lower: null, Upper: null } && !float.IsNaN(TensorPrimitives.Sum(raw)))
            {
                return;
            }

            for (int point = 0; point < raw.Length; point++)
            {
                values[point] = raw[point] switch
                {
                    float.NaN => float.NaN,
                    _ when raw[point] <= dry => dry,
                    _ => scale.Back(values[point]),
                };
            }
        });

        Size?.Adjust(departures, input, lead, scale);
        return new(departures, input.Data.Members(0));
    }

    private List<Tile> Tiles(Domain domain, int layers)
    {
        int points = Math.Max(parameters.Memory.Fitted(TileValues) / layers / recipe.Width, 1);
        if (domain.Rows == 1)
        {
            return Tile.Runs(domain, points);
        }

        bool mayPool = head is not null && !readsMembers;
        return Tile.Bands(domain, points, backbone.Halo, mayPool ? Alignment : 1);
    }

    /// <summary>Over the whole domain. <c>Values</c> are the head's parameters, or the members' departures.</summary>
    private sealed record Results(float[] Locations, float[] Scales, float[] Values);
}
