namespace PPSuite.Engine;

/// <summary>A loaded model, fitted to the points that it is to serve. It holds the method to its contract.</summary>
internal sealed class Predictor : IDisposable
{
    private readonly ModelFile _file;
    private readonly TimeSpan[] _leads;
    private readonly int[] _trainedPoints;

    public Predictor(ModelFile file, IMethod method, Geometry target, IReporter reporter, string device)
    {
        ModelSetup setup = file.Setup(reporter, device);
        (_file, _leads, Description) = (file, [.. setup.Leads], method.Description);
        _trainedPoints = (file.Stations, target) switch
        {
            ({ } known, StationSet wanted) => [.. wanted.Stations.Select(known.IndexOf)],
            ({ }, _) => [.. Enumerable.Repeat(-1, target.Count)],
            (null, not StationSet) when (target.Count, target.Rows) == (file.Domain.Count, file.Domain.Rows)
                && target.HasPoints(point => new(file.Domain.Latitudes.Span[point], file.Domain.Longitudes.Span[point])) => [.. Enumerable.Range(0, target.Count)],
            _ => throw new InputException($"{file.Name} was trained on the grid [{file.Manifest.Domain.Description}], and these points are [{target.Description}]. "
                + "Apply it to its own grid (`ppsuite extract` then takes the product to stations), or train a model for these points."),
        };
        Model = MethodException.Guard(Description.Name, () => method.Load(setup, file.Weights));
    }

    public IModel Model { get; }

    public MethodDescription Description { get; }

    public IEnumerable<int> UnknownPoints => Enumerable.Range(0, _trainedPoints.Length).Where(point => _trainedPoints[point] < 0);

    /// <summary>A seed from some numbers. <see cref="HashCode"/> would differ from one process to the next.</summary>
    public static int Mix(params ReadOnlySpan<long> parts)
    {
        ulong state = 0;
        foreach (long part in parts)
        {
            state = (state ^ (ulong)part) * 0x9E3779B97F4A7C15 + 1;
            state = (state ^ state >> 31) * 0xBF58476D1CE4E5B9;
        }

        return (int)(state >> 33);
    }

    public bool Reaches(TimeSpan lead) => Description.MinimumCycles == 0 || (lead >= _leads[0] && lead <= _leads[^1]);

    public bool Knows(TimeSpan lead) => Description.MinimumCycles == 0 || _leads.Contains(lead);

    public PredictionInput InputFor(IForecastData data, int cycle, int members) => new()
    {
        Data = data,
        Cycle = cycle,
        TrainedPoints = _trainedPoints,
        TrainedLeads = [.. data.Leads.Select(lead => _leads.Index().MinBy(trained => (trained.Item - lead).Duration()).Index)],
        Members = members,
        Seed = Mix(_file.Manifest.Seed, data.Cycles[cycle].Ticks),
    };

    /// <summary>Exactly one forecast for each lead, with a value for each point.</summary>
    public IEnumerable<Forecast> Predict(PredictionInput input)
    {
        using IEnumerator<Forecast> forecasts = MethodException.Guard(Description.Name, () => Model.Predict(input).GetEnumerator());
        for (int lead = 0; lead < input.Data.Leads.Count; lead++)
        {
            Forecast? forecast = MethodException.Guard(Description.Name, () => forecasts.MoveNext() ? forecasts.Current : null);
            yield return forecast?.Points == input.Data.Domain.Count ? forecast : throw new MethodException(Description.Name,
                $"gave {forecast?.Points ?? 0} points for the lead of {Text.Hours(input.Data.Leads[lead])} h, where {input.Data.Domain.Count} are due. Report this to its author.");
        }
    }

    public void Dispose() => (Model as IDisposable)?.Dispose();
}
