using System.Runtime.CompilerServices;

namespace PPSuite.Learning;

/// <summary>One lead of one cycle within a window, and the members that are to be read.</summary>
internal sealed record GridSample(PredictionInput Input, int Lead, Window Window, int[] Members);

/// <summary>A batch, with what takes its outputs back to the working scale. <c>Locations</c> and <c>Scales</c> are on (sample, row, column).</summary>
internal sealed record GridFields(GridBatch Batch, float[] Locations, float[] Scales);

/// <summary>Reads samples into tensors.</summary>
internal sealed class GridInputs(ModelSetup setup, WorkingScale[] scales, FieldScaling scaling, bool scalesBySpread)
{
    private const int PlainChannels = 10;

    public int Variables => scales.Length;

    public int FixedChannels => PlainChannels + Variables;

    public FieldScaling Scaling => scaling;

    public WorkingScale Scale => scales[0];

    /// <summary>All samples have windows of one size. <paramref name="core"/> is the part of a single sample's window that is not halo.</summary>
    public GridFields Read(IReadOnlyList<GridSample> samples, Device device, Window? core = null)
    {
        (Window window, int members, int count) = (samples[0].Window, samples[0].Members.Length, samples.Count);
        var arrays = new Arrays(count, members, Variables, FixedChannels, window.Points);
        for (int index = 0; index < count; index++)
        {
            for (int row = 0; row < window.Rows; row++)
            {
                Fill(samples[index], index, row, arrays);
            }
        }

        Tensor Field(float[] values, params long[] axes) => tensor(values, [count, .. axes, window.Rows, window.Columns]).to(device);
        Domain domain = samples[0].Input.Data.Domain;
        return new(new()
        {
            Own = Field(arrays.Own, members, Variables),
            Departures = Field(arrays.Departures, members, 1),
            Present = tensor([.. samples.SelectMany(sample => sample.Members.Select(member => IsPresent(sample, member) ? 1f : 0))], [count, members]).to(device),
            Summary = Field(arrays.Summary, 2 * Variables),
            Fixed = Field(arrays.Fixed, FixedChannels),
            Cores = [.. samples.Select(sample => core ?? sample.Window)],
            Wraps = domain.WrapsInLongitude && window.Columns == domain.Columns,
            IsWhole = !arrays.Locations.AsSpan().Contains(float.NaN),
            HaloAbove = core?.Row - window.Row ?? 0,
        }, arrays.Locations, arrays.Scales);
    }

    private static bool IsPresent(GridSample sample, int member) => sample.Input.Data.Field(sample.Input.Cycle, sample.Lead, 0, member).ContainsAnyExcept(float.NaN);

    private static float Bounded(float value) => float.IsNaN(value) ? 0 : Math.Clamp(value, -8, 8);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(GridSample sample, int index, int row, Arrays into)
    {
        (PredictionInput input, IForecastData data, int columns, int size) = (sample.Input, sample.Input.Data, sample.Window.Columns, sample.Window.Points);
        var points = new PointRange((sample.Window.Row + row) * data.Domain.Columns + sample.Window.Column, columns);
        ReadOnlySpan<int> trained = input.TrainedPoints.Span.Slice(points.First, columns);
        Span<float> Row(float[] array, int plane) => array.AsSpan(plane * size + row * columns, columns);
        for (int variable = 0; variable < Variables; variable++)
        {
            (EnsembleSummary summary, WorkingScale scale, float anomaly) = (EnsembleSummary.Of(data, input.Cycle, sample.Lead, variable, scales[variable], points), scales[variable], scaling.AnomalyScale(variable));
            Span<float> means = Row(into.Summary, 2 * (index * Variables + variable)), spreads = Row(into.Summary, 2 * (index * Variables + variable) + 1);
            Span<float> climates = Row(into.Fixed, index * FixedChannels + PlainChannels + variable);
            for (int i = 0; i < columns; i++)
            {
                (means[i], climates[i]) = (Bounded((summary.Means[i] - scaling.Climate(variable, trained[i])) / anomaly), Bounded(scaling.StandardClimate(variable, trained[i])));
                spreads[i] = Bounded(MathF.Log(summary.Deviations[i] / (variable == 0 ? scaling.Unit : anomaly / 4) + 0.05f) + 0.5f);
            }

            for (int slot = 0; slot < sample.Members.Length; slot++)
            {
                ReadOnlySpan<float> field = data.Field(input.Cycle, sample.Lead, variable, data.Members(variable) > 1 ? sample.Members[slot] : 0).Slice(points.First, columns);
                Span<float> own = Row(into.Own, (index * sample.Members.Length + slot) * Variables + variable), departures = variable == 0 ? Row(into.Departures, index * sample.Members.Length + slot) : [];
                for (int i = 0; i < columns; i++)
                {
                    float away = scale.Forward(field[i]) - summary.Means[i];
                    away = float.IsNaN(away) ? 0 : away;
                    own[i] = means[i] + away / anomaly;
                    if (variable == 0)
                    {
                        departures[i] = away / scaling.Unit;
                    }
                }
            }

            if (variable == 0)
            {
                FillFixed(sample, points, summary, index, row, into);
            }
        }
    }

    private void FillFixed(GridSample sample, PointRange points, EnsembleSummary summary, int index, int row, Arrays into)
    {
        (Domain domain, int size, int lead) = (sample.Input.Data.Domain, sample.Window.Points, sample.Input.TrainedLeads[sample.Lead]);
        DateTime valid = sample.Input.Data.Cycles[sample.Input.Cycle] + sample.Input.Data.Leads[sample.Lead];
        ((float Cos, float Sin) season, (float Cos, float Sin) hour) = (scaling.HasSeason ? Calendar.Season(valid) : (0, 0), Calendar.Hour(valid));
        for (int i = 0, at = row * points.Count; i < points.Count; i++, at++)
        {
            (float bias, float spread) = (scaling.Bias(lead, sample.Input.TrainedPoints.Span[points[i]]), float.IsNaN(summary.Deviations[i]) ? scaling.Unit : summary.Deviations[i]);
            (float z, float ring) = MathF.SinCos(float.DegreesToRadians(domain.Latitudes.Span[points[i]]));
            (float y, float x) = MathF.SinCos(float.DegreesToRadians(domain.Longitudes.Span[points[i]]));
            ReadOnlySpan<float> channels = [float.IsNaN(summary.Means[i]) ? 0 : 1, bias / scaling.Unit, ring * x, ring * y, z, season.Cos / 2, season.Sin / 2, hour.Cos / 2, hour.Sin / 2, (float)lead / setup.Leads.Count];
            for (int channel = 0; channel < PlainChannels; channel++)
            {
                into.Fixed[(index * FixedChannels + channel) * size + at] = Bounded(channels[channel]);
            }

            // The floor keeps an ensemble with no spread from fixing the scale at zero.
            (into.Locations[index * size + at], into.Scales[index * size + at]) = (summary.Means[i] + bias, scalesBySpread ? spread + 0.05f * scaling.Unit : scaling.Unit);
        }
    }

    private sealed class Arrays(int samples, int members, int variables, int fixedChannels, int size)
    {
        public float[] Own { get; } = new float[checked(samples * members * variables * size)];

        public float[] Departures { get; } = new float[samples * members * size];

        public float[] Summary { get; } = new float[samples * 2 * variables * size];

        public float[] Fixed { get; } = new float[samples * fixedChannels * size];

        public float[] Locations { get; } = new float[samples * size];

        public float[] Scales { get; } = new float[samples * size];
    }
}
