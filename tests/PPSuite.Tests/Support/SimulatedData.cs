using MathNet.Numerics.Distributions;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

/// <summary>
/// A simulated ensemble that is biased by point and too narrow, with one predictor that explains part of its error.
/// </summary>
internal sealed class SimulatedData : ITrainingData
{
    public static readonly double[] Levels = Scores.EvenLevels(39);

    private readonly int _members;

    public SimulatedData(
        string variable = "t2m",
        int cycles = 80,
        int members = 6,
        int rows = 1,
        int columns = 5,
        int leads = 2,
        int seed = 1,
        bool wraps = false
    )
    {
        Quantity = VariableTable.BuiltIn.Parse(variable).Quantity;
        _members = members;
        int points = rows * columns;
        Random random = new(seed);
        Cycles =
        [
            .. Enumerable
                .Range(0, cycles)
                .Select(day => new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddDays(day)),
        ];
        Leads = [.. Enumerable.Range(1, leads).Select(lead => TimeSpan.FromHours(12 * lead))];
        float[] Each(Func<int, double> value) => [.. Enumerable.Range(0, points).Select(point => (float)value(point))];
        Domain = new()
        {
            Latitudes = Each(point => 40 + point / columns + point % 3 * (rows == 1 ? 1 : 0)),
            Longitudes = Each(point => point % columns),
            Elevations = Each(point => 10 * point),
            Orography = Each(_ => double.NaN),
            Areas = Each(_ => 1),
            StationIds = rows > 1 ? null : [.. Enumerable.Range(0, points).Select(point => $"S{point}")],
            Rows = rows,
            WrapsInLongitude = wraps,
        };
        double Noise() => Normal.Sample(random, 0, 1);

        double Shape(double x)
        {
            if (variable == "t2m")
            {
                return 280 + x;
            }

            return variable == "si10" ? Math.Abs(6 + x) : Math.Pow(Math.Max(x / 3, 0), 2);
        }

        Values =
        [
            .. Enumerable
                .Range(0, cycles * leads)
                .Select(_ =>
                {
                    float[] signal = Each(_ => 2.5 * Noise());
                    float[] cloud = Each(_ => random.NextDouble());
                    return new[]
                    {
                        [
                            .. Enumerable
                                .Range(0, members)
                                .Select(_ =>
                                    Each(point =>
                                        Shape(signal[point] + 0.8 + 0.3 * (point % 4) + cloud[point] + 0.4 * Noise())
                                    )
                                ),
                        ],
                        [cloud],
                        new[] { Each(point => Shape(signal[point] + Noise())) },
                    };
                }),
        ];
    }

    public Quantity Quantity { get; }

    /// <summary>On (cycle and lead, forecast or predictor or truth, member, point).</summary>
    public float[][][][] Values { get; }

    public Domain Domain { get; }

    public IReadOnlyList<DateTime> Cycles { get; }

    public IReadOnlyList<TimeSpan> Leads { get; set; }

    public int Variables => 2;

    public static float[] Quantiles(Forecast forecast)
    {
        var quantiles = new float[forecast.Points * Levels.Length];
        (forecast as DistributionForecast ?? new EmpiricalForecast((MemberForecast)forecast)).Quantiles(
            Levels,
            0,
            quantiles
        );
        return quantiles;
    }

    public static IMethod Method(string name) => Catalog.Find(name);

    private static PluginCatalog Catalog { get; } = Catalogs.Standard();

    public int Members(int variable) => variable == 0 ? _members : 1;

    public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) =>
        Values[cycle * Leads.Count + lead][variable][member];

    public ReadOnlySpan<float> Truth(int cycle, int lead) => Field(cycle, lead, 2, 0);

    /// <summary><paramref name="settings"/> are KEY=VALUE, apart by blanks.</summary>
    public ModelSetup Setup(string settings = "", string device = "cpu") =>
        new()
        {
            Quantity = Quantity,
            Predictors = [new("tcc", "1")],
            Domain = Domain,
            Leads = Leads,
            Members = _members,
            Options = new(
                settings
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Select(pair => KeyValuePair.Create(pair.Split('=')[0], pair.Split('=')[1]))
            ),
            Reporter = new Notes(),
            Device = device,
        };

    public IModel Train(string method, string settings = "", string device = "cpu") =>
        Method(method).Train(new() { Setup = Setup(settings, device), Data = this });

    public PredictionInput Input(int cycle = 0, int[] trainedPoints = null) =>
        new()
        {
            Data = this,
            Cycle = cycle,
            TrainedPoints = trainedPoints ?? [.. Enumerable.Range(0, Domain.Count)],
            TrainedLeads = [.. Enumerable.Range(0, Leads.Count)],
        };

    public float[] Predict(IModel model, int cycle = 0) => [.. model.Predict(Input(cycle)).SelectMany(Quantiles)];

    public double Crps(IModel model) =>
        Enumerable
            .Range(0, Cycles.Count)
            .SelectMany(cycle =>
                Predict(model, cycle)
                    .Chunk(Levels.Length)
                    .Select(
                        (quantiles, at) =>
                            Scores.EnsembleCrps(quantiles, Truth(cycle, at / Domain.Count)[at % Domain.Count]).Plain
                    )
            )
            .Average();
}
