using MathNet.Numerics.Distributions;

namespace PPSuite.Engine;

/// <summary>A small simulated temperature ensemble, too warm and too narrow, with one predictor.</summary>
internal sealed class ToyData : ITrainingData
{
    private readonly int _members, _firstLead;

    // On (cycle and lead, members and then the predictor and the truth, point).
    private readonly float[][][] _fields;

    public ToyData(bool isGrid, int cycles, bool hasGaps, int firstLead = 0, int members = 6)
    {
        (_members, _firstLead, int points, Random random) = (members, firstLead, isGrid ? 64 : 6, new(1));
        float[] Each(Func<int, double> value) => [.. Enumerable.Range(0, points).Select(point => (float)value(point))];
        Domain = new()
        {
            Latitudes = Each(point => 50 + point / 8),
            Longitudes = Each(point => point % 8),
            Elevations = Each(point => 10 * point),
            Orography = Each(point => 10 * point),
            Areas = Each(_ => 1),
            StationIds = isGrid ? null : [.. Enumerable.Range(0, points).Select(point => $"S{point}")],
            Rows = isGrid ? 8 : 1,
        };
        Cycles = [.. Enumerable.Range(0, cycles).Select(day => DateTime.UnixEpoch.AddYears(50).AddDays(day))];
        Leads = [.. Enumerable.Range(firstLead, 3 - firstLead).Select(lead => TimeSpan.FromHours(12 * (lead + 1)))];
        _fields = [.. Enumerable.Range(0, cycles * Leads.Count).Select(_ => Each(_ => Normal.Sample(random, 280, 3))).Select(signal => Enumerable.Range(0, members + 2).Select(field => Each(point =>
            hasGaps && field > 1 && random.NextDouble() < 0.1 ? double.NaN : field == members ? random.NextDouble() : signal[point] + (field < members ? Normal.Sample(random, 1, 0.5) : Normal.Sample(random, 0, 1)))).ToArray())];
    }

    public Domain Domain { get; }

    public IReadOnlyList<DateTime> Cycles { get; }

    public IReadOnlyList<TimeSpan> Leads { get; }

    public int Variables => 2;

    public int Members(int variable) => variable == 0 ? _members : 1;

    public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) => _fields[cycle * Leads.Count + lead][variable * _members + member];

    public ReadOnlySpan<float> Truth(int cycle, int lead) => Field(cycle, lead, 1, 1);

    public ModelSetup Setup() => new() { Quantity = new("t2m", "K"), Predictors = [new("tcc", "1")], Domain = Domain, Leads = Leads, Members = _members, Options = new([]), Reporter = WarningsOnly.Silent, Device = "cpu" };

    public PredictionInput Input(bool isKnown = true) => new()
    {
        Data = this,
        Cycle = 0,
        TrainedPoints = Enumerable.Range(0, Domain.Count).Select(point => isKnown ? point : -1).ToArray(),
        TrainedLeads = [.. Enumerable.Range(_firstLead, Leads.Count)],
    };
}
