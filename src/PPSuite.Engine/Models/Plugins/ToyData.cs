using MathNet.Numerics.Distributions;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models.Plugins;

/// <summary>A small simulated temperature ensemble, too warm and too narrow, with one predictor.</summary>
internal sealed class ToyData : ITrainingData
{
    private const int Side = 8;
    private const int Stations = 6;
    private const int AllLeads = 3;
    private const double GapShare = 0.1;

    private readonly Random _random = new(1);
    private readonly bool _hasGaps;

    private readonly int _members;
    private readonly int _firstLead;

    // On (cycle and lead, members and then the predictor and the truth, point).
    private readonly float[][][] _fields;

    public ToyData(bool isGrid, int cycles, bool hasGaps, int firstLead = 0, int members = 6)
    {
        _members = members;
        _firstLead = firstLead;
        _hasGaps = hasGaps;
        Domain = MakeDomain(isGrid);
        Cycles = [.. Enumerable.Range(0, cycles).Select(day => DateTime.UnixEpoch.AddYears(50).AddDays(day))];
        Leads =
        [
            .. Enumerable.Range(firstLead, AllLeads - firstLead).Select(lead => TimeSpan.FromHours(12 * (lead + 1))),
        ];
        _fields = new float[cycles * Leads.Count][][];
        for (int time = 0; time < _fields.Length; time++)
        {
            _fields[time] = DrawFields();
        }
    }

    public Domain Domain { get; }

    public IReadOnlyList<DateTime> Cycles { get; }

    public IReadOnlyList<TimeSpan> Leads { get; }

    public int Variables => 2;

    public int Members(int variable) => variable == 0 ? _members : 1;

    public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) =>
        _fields[cycle * Leads.Count + lead][variable * _members + member];

    public ReadOnlySpan<float> Truth(int cycle, int lead) => Field(cycle, lead, 1, 1);

    public ModelSetup Setup() =>
        new()
        {
            Quantity = new("t2m", "K"),
            Predictors = [new("tcc", "1")],
            Domain = Domain,
            Leads = Leads,
            Members = _members,
            Options = new([]),
            Reporter = WarningsOnly.Silent,
            Device = "cpu",
        };

    public PredictionInput Input(bool isKnown = true) =>
        new()
        {
            Data = this,
            Cycle = 0,
            TrainedPoints = Enumerable.Range(0, Domain.Count).Select(point => isKnown ? point : -1).ToArray(),
            TrainedLeads = [.. Enumerable.Range(_firstLead, Leads.Count)],
        };

    private static float[] Each(int points, Func<int, double> value) =>
        [.. Enumerable.Range(0, points).Select(point => (float)value(point))];

    private static Domain MakeDomain(bool isGrid)
    {
        int points = isGrid ? Side * Side : Stations;
        return new()
        {
            Latitudes = Each(points, point => 50 + point / Side),
            Longitudes = Each(points, point => point % Side),
            Elevations = Each(points, point => 10 * point),
            Orography = Each(points, point => 10 * point),
            Areas = Each(points, _ => 1),
            StationIds = isGrid ? null : [.. Enumerable.Range(0, points).Select(point => $"S{point}")],
            Rows = isGrid ? Side : 1,
        };
    }

    private float[][] DrawFields()
    {
        float[] signal = Each(Domain.Count, _ => Normal.Sample(_random, 280, 3));
        var fields = new float[_members + 2][];
        for (int field = 0; field < fields.Length; field++)
        {
            fields[field] = Each(Domain.Count, point => Draw(field, signal[point]));
        }

        return fields;
    }

    private double Draw(int field, float signal)
    {
        // The first two members are always there.
        if (_hasGaps && field > 1 && _random.NextDouble() < GapShare)
        {
            return double.NaN;
        }

        if (field < _members)
        {
            return signal + Normal.Sample(_random, 1, 0.5);
        }

        bool isPredictor = field == _members;
        return isPredictor ? _random.NextDouble() : signal + Normal.Sample(_random, 0, 1);
    }
}
