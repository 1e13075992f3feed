using PPSuite.Engine.Alignment;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>
/// A suite in trouble, with its pages and a browser. At a point of the grid, member m of the cycle of day d has
/// latitude - 50 + m + d °C, m mm of rain, and a wind from 350 + 10 m degrees.
/// </summary>
public sealed class TroubledSuite : Site, IAsyncLifetime
{
    public const int SuspectStations = 20;

    /// <summary>Its name needs quoting in a shell.</summary>
    public const string Home = "Bob's suite";

    private const string Yaml = """
        pipelines:
          towns:
            variable: [t2m, tp6]
            cycles: ["00:00"]
            stations: stations.csv
            method: raw
            catch_up: 3d
            deadline: 1h
            forecasts: &input { path: "in/{cycle:MMdd}.nc", settle: 0s }
            observations: { path: obs.csv, exclude: [WEST] }
            products: { path: "out/{cycle:MMdd}.csv" }
            on_success: [test, -e, "{folder}/line-is-up"]
          grid:
            variable: [t2m, tp6, wdir10]
            cycles: ["00:00"]
            method: raw
            catch_up: 3d
            deadline: 1h
            forecasts: *input
            products:
              - path: "out/{cycle:MMdd}.nc"
                units: degF
                percentiles: [10, 25, 50, 75, 90]
                thresholds: { tp6: [2.5] }
                derive: ["range=2 * tp6"]
                events: ["mild=t2m > 3.5 degC"]
              - { path: "out/{cycle:MMdd}.zarr", derive: ["range=2 * tp6"] }
              - path: "out/{cycle:MMdd}.geojson"
                regions: r.geojson
                warnings: [{ level: yellow, event: "tp6 > 0.5 mm", probability: 30% }]
          stalled:
            variable: t2m
            cycles: ["00:00"]
            method: raw
            catch_up: 1d
            forecasts: { path: "once/{cycle:MMdd}.nc", settle: 0s }
            products: { path: "once/out/{cycle:MMdd}.nc" }
            on_success: ["true"]
        """;

    public Browser Browser { get; private set; }

    public Served Served { get; private set; }

    public async Task InitializeAsync()
    {
        Write($"{Home}/suite.yaml", Yaml.Replace("{folder}", Folder));
        Write($"{Home}/stations.csv", "id,latitude,longitude\nWEST,50,5\nMID,51,6\n<i>EAST,52,7\n");
        Write(
            $"{Home}/r.geojson",
            $$"""{"type":"FeatureCollection","features":[{{RawGrid.Feature("<i>Hills", RawGrid.Rectangle(4.5, 49.5, 6.5, 51.5))}}]}"""
        );
        IEnumerable<string> reports =
            from step in Enumerable.Range(0, 13)
            from station in "WEST MID <i>EAST".Split(' ')
            select $"{station},{Day(step / 4.0):s}Z,{3 + step % 3},{step % 2}\n";
        Write($"{Home}/obs.csv", "station,time,t2m [degC],tp6 [mm]\n" + string.Concat(reports));
        WriteCycle("once", day: 0, "t2m");
        WriteCycle("in", day: 1, "t2m", "tp6", "u10", "v10");
        WriteCycle("in", day: 2, "t2m", "tp6", "u10", "v10");
        WriteCycle("in", day: 3, "tp6", "u10", "v10");
        Directory.CreateSymbolicLink(At("home"), At(Home));
        const string Linked = "--config ./home/suite.yaml";
        Run($"run {Linked} --pipeline stalled --cycle 2024-03-01");
        SetClock(3.6);
        Try($"run {Linked} --cycle due");

        Suite suite = SuiteReader.Read(At($"{Home}/suite.yaml")) with { Time = Time };
        new ObservationHealth(suite.Pipelines[0], "t2m", new(suite)).Faults =
        [
            .. Enumerable
                .Range(0, SuspectStations)
                .Select(number => new StationFault($"S {number}", Day(1), Size: 6, UsualError: 0, Limit: 4)),
        ];
        Served = await Served.Start(suite);
        Browser = await Browser.Start();
    }

    public async Task DisposeAsync()
    {
        await (Browser?.DisposeAsync() ?? default);
        await (Served?.DisposeAsync() ?? default);
    }

    private void WriteCycle(string folder, int day, params string[] variables)
    {
        const int Members = 5;
        RectangularGrid grid = RawGrid.Box(west: 4, north: 53, step: 1, columns: 5, rows: 5);
        TimeSpan[] leads = [.. Enumerable.Range(1, 6).Select(step => TimeSpan.FromHours(6 * step))];
        ProductLayout LayoutOf(VariableName name) =>
            new()
            {
                Name = name.Quantity.Name,
                Units = name.Variable.Units,
                Type = new(
                    name.Quantity.Name,
                    "",
                    Level.Unstated,
                    name.Variable.Statistic,
                    name.Variable.Units,
                    name.Variable
                ),
                Geometry = grid,
                Cycles = [Day(day)],
                Leads = leads,
                Windows = [.. leads.Select(_ => name.Window)],
                Parts = [new(Role.Member, [.. Enumerable.Range(0, Members).Select(member => (double)member)])],
            };
        double ValueOf(string variable, int member, int point) =>
            variable switch
            {
                "t2m" => 273.15 + grid[point].Latitude - 50 + member + day,
                "tp6" => member,
                "u10" => -5 * double.SinPi((350 + 10 * member) / 180.0),
                _ => -5 * double.CosPi((350 + 10 * member) / 180.0),
            };
        float[] FieldOf(string variable) =>
            [
                .. Enumerable
                    .Range(0, Members * grid.Count)
                    .Select(at => (float)ValueOf(variable, at / grid.Count, at % grid.Count)),
            ];

        using var file = new ProductFile(
            At($"{Home}/{folder}/{Day(day):MMdd}.nc"),
            [.. variables.Select(name => LayoutOf(VariableTable.BuiltIn.Parse(name)))],
            writtenAs: null
        );
        for (int lead = 0; lead < leads.Length; lead++)
        {
            file.Writer.Write(0, lead, [.. variables.Select(FieldOf)]);
        }

        file.Writer.Finish();
        file.Commit();
    }
}
