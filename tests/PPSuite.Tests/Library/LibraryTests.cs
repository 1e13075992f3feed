using System.Globalization;
using PPSuite.Engine.Products;
using PPSuite.Formats.Geometries;

namespace PPSuite.Tests;

public class LibraryTests : Workspace
{
    private static readonly DateTime[] Cycles =
    [
        .. Enumerable.Range(0, 60).Select(day => new DateTime(2024, 3, 1).AddDays(day)),
    ];
    private static readonly TimeSpan[] Leads = [TimeSpan.FromHours(12), TimeSpan.FromHours(24)];
    private static readonly Location[] Stations = [new("A", 50, 5), new("B", 51, 6)];
    private static readonly ProductSettings Rich = new()
    {
        Percentiles = [2.5, 50],
        Thresholds = [7.5],
        Members = 7,
        Moments = true,
        Units = "degC",
        Events = ["mild=t2m > 7.5"],
    };

    private static readonly Lazy<Model> Trained = new(() =>
        Model.Train(Raw(bias: 2), Reports(), new("t2m") { Method = "emos" })
    );

    [Fact]
    public void AForecast_HasQuantilesProbabilitiesMembersAndNotes_WithoutTheBias()
    {
        CalibratedForecast forecast = Trained.Value.Forecast(Raw(bias: 2).Between(Cycles[10], Cycles[11]), Rich);
        VariableForecast air = forecast["t2m"];
        Assert.Equal(Cycles[10..12], forecast.ReferenceTimes);
        Assert.Equal(["A", "B"], forecast.Points.Select(point => point.Id));
        Assert.Equal("degC", air.Units);
        Assert.Equal(Truth(11, 0, 1), air.Percentile(50)[1, 0, 1], 0.3);
        Assert.Equal(
            Enumerable.Range(0, 7).Average(member => air.Members()[1, 0, member, 1]),
            air.Mean()[1, 0, 1],
            0.01
        );
        Assert.Equal(air.ProbabilityAbove(7.5)[1, 0, 1], forecast["mild"].Probability()[1, 0, 1], 0.15);
        Assert.Contains(forecast.Notes, note => note.Contains("would flatter it"));

        ScoreReport scores = ScoreReport.Verify(forecast, "t2m", Reports(), reference: Raw(bias: 2));
        Assert.Equal(8, scores.Overall["cases"]);
        Assert.InRange(scores.ByStation["B"]["crps_skill"], 0.7, 1);
        Assert.Equal(2, ScoreReport.VerifyData(Raw(bias: 2), "t2m", Reports()).ByLead[Leads[1]]["bias"], 0.2);
    }

    [Fact]
    public void AModel_GivesTheSameOnManyThreads_InAnyCulture_AndOnceSaved()
    {
        float[] MembersOf(Model model, int cycle) =>
            [
                .. model
                    .Forecast(Raw(bias: 2).Between(Cycles[cycle], Cycles[cycle]), Rich)["t2m"]
                    .Members()
                    .Cast<float>(),
            ];

        Trained.Value.Save(At("m.ppm"));
        Model loaded = Model.Load(At("m.ppm"));
        float[][] expected = [.. Enumerable.Range(0, 16).Select(cycle => MembersOf(loaded, cycle))];
        var withCommas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        withCommas.NumberFormat.NumberDecimalSeparator = ",";
        Parallel.For(0, expected.Length, new() { MaxDegreeOfParallelism = 8 }, cycle =>
        {
            CultureInfo.CurrentCulture = withCommas;
            Assert.Equal(expected[cycle], MembersOf(Trained.Value, cycle));
            Assert.Same(withCommas, CultureInfo.CurrentCulture);
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        });
    }

    [Fact]
    public void Blends_Grids_AndRecentErrors_WorkFromArrays()
    {
        var values = new float[Cycles.Length, Leads.Length, 1, 4];
        Each(
            (cycle, lead, station) =>
                values[cycle, lead, 0, 3 * station] = (float)(Truth(cycle, lead, station) + 5 + Math.Cos(cycle))
        );
        ForecastData grid = ForecastData.FromGrid("t2m", "degC", Cycles, Leads, [50, 51], [5, 6], values);
        ForecastData both = ForecastData.Blend(("coarse", grid), ("fine", Raw(bias: 2))).At(Stations);
        Model model = Model.Train(both, Reports(), new("t2m") { Method = "emos" });
        CalibratedForecast forecast = model.Forecast(
            both.Between(Cycles[^1], null),
            new() { Units = "degC", Observations = Reports() }
        );
        Assert.Equal(Truth(59, 1, 1), forecast["t2m"].Percentile(50)[0, 1, 1], 0.5);

        Model ofGrid = Model.Train(grid.At(Stations), Reports(), new("t2m") { Method = "naive" });
        Assert.Equal("51,5", ofGrid.Forecast(grid, new() { Grid = true }).Points[2].Id);
    }

    [Fact]
    public void AChildProcess_ThatStartsWhileNetCdfIsWritten_KeepsNoLockOnIt()
    {
        System.Diagnostics.Process child;
        using (new Formats.NetCdf.NcWriter(At("p.nc")))
        {
            child = Start("sleep", "60");
        }

        using (child)
        {
            Assert.NotEmpty(File.ReadAllBytes(At("p.nc")));
            child.Kill();
        }
    }

    [Fact]
    public void LongWork_ReportsProgress_AndStops()
    {
        using var stopping = new CancellationTokenSource();
        var listener = new Listener(stopping);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Trained.Value.Forecast(Raw(bias: 2), progress: listener, cancellation: stopping.Token)
        );
        Assert.Equal("Applying", Assert.Single(listener.Heard).Task);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Model.Train(Raw(bias: 2), Reports(), new("t2m") { Method = "emos" }, cancellation: stopping.Token)
        );
    }

    [Fact]
    public void WrongShapesUnitsAndNames_GetAClearException()
    {
        var values = new float[Cycles.Length, Leads.Length, 3, Stations.Length];
        static ForecastData Of(string name, string units, float[,,,] values) =>
            ForecastData.FromArrays(name, units, Cycles, Leads, Stations, values);
        static void Refused(string words, Func<object> call) =>
            Assert.Contains(words, Assert.Throws<InputException>(call).Message);

        Refused("which is (60, 2, 1 to", () => Of("t2m", "K", new float[60, 2, 2, 3]));
        Refused("t2m cannot be in 'm/s'", () => Of("t2m", "m/s", values));
        Refused("as in tp6", () => Of("tp", "mm", values));
        Refused("t2m", () => Trained.Value.Forecast(Of("temperature_x", "K", values)));
        Refused("there twice", () => Raw(bias: 0).At([new("A"), new("a")]));
        Refused("one of each", () => ObservationData.FromArrays("t2m", "K", ["A"], [], [280]));
        Refused("no such file", () => ForecastData.Open(At("none.nc")));
        Refused("Did you mean", () => Model.Train(Raw(bias: 0), Reports(), new("t2m") { Method = "emoss" }));
        Refused("no percentile 100", () => Trained.Value.Forecast(Raw(bias: 2), new() { Percentiles = [100] }));
        Refused("It has: t2m", () => Trained.Value.Forecast(Raw(bias: 2))["d2m"]);
        Refused("ProductSettings.Members", () => Trained.Value.Forecast(Raw(bias: 2))["t2m"].Members());
    }

    [Fact]
    public void ValuesInOtherUnitsThanStated_AreNotCalibratedInSilence()
    {
        ForecastData kelvinAsCelsius = Raw(bias: 273.15);
        Assert.Contains("t2m", Assert.Throws<InputException>(() => Trained.Value.Forecast(kelvinAsCelsius)).Message);
    }

    private static double Truth(int cycle, int lead, int station) => 5 + cycle % 7 + 2 * lead + station;

    private static void Each(Action<int, int, int> take)
    {
        for (int at = 0; at < Cycles.Length * 4; at++)
        {
            take(at / 4, at / 2 % 2, at % 2);
        }
    }

    private static ForecastData Raw(double bias)
    {
        var values = new float[Cycles.Length, Leads.Length, 3, Stations.Length];
        foreach (int member in (int[])[0, 1, 2])
        {
            Each(
                (cycle, lead, station) =>
                    values[cycle, lead, member, station] = (float)(
                        Truth(cycle, lead, station) + bias + 0.3 * Math.Sin(cycle + 2 * member + station)
                    )
            );
        }

        return ForecastData.FromArrays("t2m", "degC", Cycles, Leads, Stations, values);
    }

    private static ObservationData Reports()
    {
        List<(string Station, DateTime Time, double Value)> rows = [];
        Each(
            (cycle, lead, station) =>
                rows.Add(
                    (
                        Stations[station].Id,
                        Cycles[cycle] + Leads[lead],
                        Truth(cycle, lead, station) + 0.2 * Math.Sin(3 * cycle)
                    )
                )
        );
        return ObservationData.FromArrays(
            "t2m",
            "degC",
            [.. rows.Select(row => row.Station)],
            [.. rows.Select(row => row.Time)],
            [.. rows.Select(row => row.Value)]
        );
    }

    private sealed class Listener(CancellationTokenSource stopping) : IProgress<WorkProgress>
    {
        public List<WorkProgress> Heard { get; } = [];

        public void Report(WorkProgress value)
        {
            Heard.Add(value);
            stopping.Cancel();
        }
    }
}
