using System.Text.Json;
using System.Text.RegularExpressions;
using PPSuite.Cli.Terminal;

namespace PPSuite.Cli.Demo;

/// <summary>The demo's steps. Each is a public command, in which ./ stands for the demo's folder.</summary>
internal sealed partial class DemoScript(
    string folder,
    DateTime last,
    Session session,
    Func<string[], Session, int> runCommand
)
{
    private const int TestDays = 20;
    private const string AtStations = "--observations ./metar --stations ./stations.csv";

    private readonly string _trainedTo = $"{last.AddDays(-TestDays - 2):yyyy-MM-dd}";
    private readonly string _testedFrom = $"{last.AddDays(-TestDays):yyyy-MM-dd}";
    private readonly string _today = $"./incoming/{last.AddDays(-1):yyyyMMddHH}";
    private readonly List<string[]> _scores =
    [
        ["forecast", "CRPS [K]", "spread / error"],
    ];

    public void Play()
    {
        session.Output.WriteLine($"Writing {DemoFiles.Days} days of SIMULATED forecasts and METARs to {folder}.\n");
        DemoFiles.Write(folder, last);

        Score("raw, at stations", $"./incoming --from {_testedFrom} --stations ./stations.csv --observations ./metar");
        CalibrateStations("emos");
        CalibrateStations("drn");
        WriteGrid("grib2");
        WriteGrid("nc");
        Score("raw, on the grid", $"./incoming --from {_testedFrom} --observations ./analyses.nc");
        SpreadOverGrid();
        CalibrateGrid();
        CalibrateAirports();
        Draw();
        Run(
            $"compare --methods naive,emos --variable t2m --forecasts ./incoming {AtStations} --test-from "
                + $"{_testedFrom} --title SIMULATED --report ./report.html"
        );
        Run("models promote ./models/emos.ppm --config ./suite.yaml --pipeline demo");
        Run(
            $"reprocess --config ./suite.yaml --pipeline demo --from {last.AddDays(-7):yyyy-MM-dd} --to "
                + $"{last.AddDays(-1):yyyy-MM-dd}"
        );
        IssueWarnings();
        Conclude();
    }

    private static string QuotedForShell(string word)
    {
        bool isPlain = word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./,=#".Contains(c));
        return isPlain ? word : $"'{word.Replace("'", "'\\''")}'";
    }

    private void CalibrateStations(string method)
    {
        Run(
            $"train --method {method} --variable t2m --forecasts ./incoming {AtStations} --to {_trainedTo} "
                + $"--out ./models/{method}.ppm"
        );
        Run(
            $"apply --model ./models/{method}.ppm --forecasts ./incoming --from {_testedFrom} --members "
                + $"--percentiles 10,50,90 --out ./products/{method}-stations.nc"
        );
        Score($"{method}, at stations", $"./products/{method}-stations.nc --observations ./metar");
    }

    private void WriteGrid(string extension) =>
        Run(
            $"apply --model ./models/emos.ppm --forecasts {_today} --grid --members --percentiles 10,50,90 "
                + $"--thresholds 283.15 --moments --out ./products/emos-grid.{extension}"
        );

    private void SpreadOverGrid()
    {
        Run(
            $"apply --model ./models/emos.ppm --forecasts ./incoming --from {_testedFrom} --grid --members "
                + "--observations ./metar --out ./products/emos-members.grib2"
        );
        Score("emos of stations, on the grid", "./products/emos-members.grib2 --observations ./analyses.nc");
    }

    private void CalibrateGrid()
    {
        Run(
            "train --method transformer --variable t2m --forecasts ./incoming --observations ./analyses.nc "
                + $"--to {_trainedTo} --set epochs=4 --set width=8 --out ./models/transformer.ppm"
        );
        Run(
            $"apply --model ./models/transformer.ppm --forecasts ./incoming --from {_testedFrom} --members "
                + "--out ./products/transformer-members.grib2"
        );
        Score("transformer, on the grid", "./products/transformer-members.grib2 --observations ./analyses.nc");
    }

    private void CalibrateAirports()
    {
        const string Forecasts = "--forecasts ./airports/forecasts.csv";
        const string Observed = $"--variable {SimulatedAirports.Variables} --observations ./airports/observations.csv";
        Run(
            $"train --method emos {Observed} {Forecasts} --stations ./airports/airports.csv --to {_trainedTo} "
                + "--out ./models/airports.ppm"
        );
        Run(
            $"apply --model ./models/airports.ppm {Forecasts} --from {_testedFrom} --members --percentiles "
                + "10,50,90 --units degC --thresholds vis=1000 --derive r2,wind_chill --event frost=t2m<0 --out "
                + "./products/airports.nc"
        );
        Run(
            $"verify {Observed} --forecasts ./products/airports.nc --reference ./airports/forecasts.csv --title "
                + "SIMULATED --report ./airports.html"
        );
    }

    private void IssueWarnings()
    {
        Run(
            "train --method emos --variable t2m,d2m,tp1 --every 1h --source local=./winter/local --source "
                + "global=./winter/global "
                + $"--observations ./winter/metar --stations ./winter/stations.csv --to {last.AddDays(-2):yyyy-MM-dd} "
                + "--out ./models/winter.ppm"
        );
        Run("models promote ./models/winter.ppm --config ./suite.yaml --pipeline winter");
        Run($"run --config ./suite.yaml --pipeline winter --cycle {last:yyyy-MM-dd}");
    }

    private void Draw()
    {
        Run(
            $"plot ./products/airports.nc --station ZY0 --cycle {_testedFrom} --raw ./airports/forecasts.csv "
                + "--observations ./airports/observations.csv --out ./products/meteogram.html"
        );
        Run("plot ./products/emos-grid.grib2 --out ./products/maps.html");
    }

    private void Conclude()
    {
        TextWriter output = session.Output;
        output.WriteLine(
            $"\nOn {TestDays} simulated days that were not trained on (lower CRPS is better; "
                + "spread / error should be 1):\n"
        );
        output.Table(_scores, "  ");
        output.WriteLine(
            $"\nThe products and their pictures are in {Path.Join(folder, "products")}, "
                + $"with an hourly blend and a map of warnings in {last:yyyyMMddHH}. "
                + $"{Path.Join(folder, "report.html")} shows the evidence. Try next:\n"
        );
        Suggest("ppsuite inspect ./products/emos-grid.grib2");
        Suggest($"ppsuite apply --model ./models/drn.ppm --forecasts {_today} --units degC --out ./products/today.csv");
        Suggest("ppsuite status --config ./suite.yaml");
        Suggest("ppsuite daemon --config ./suite.yaml");
        Suggest(
            $"cp -r ./spare/{last:yyyyMMddHH} ./incoming/",
            "    # in another terminal: the daemon makes its products"
        );
    }

    private void Suggest(string line, string comment = "") => session.Output.WriteLine($"  {Shown(line)}{comment}");

    private void Run(string line)
    {
        session.Output.WriteLine($"$ ppsuite {Shown(line)}");
        using var log = new StringWriter();
        int code = runCommand(
            Words(line),
            session with
            {
                Output = TextWriter.Null,
                Reporter = new(log, showsProgress: false),
            }
        );
        if (code != ExitCode.Done)
        {
            session.Cancellation.ThrowIfCancellationRequested();
            throw new InvalidOperationException($"The demo stopped. `ppsuite doctor` checks the installation.\n{log}");
        }
    }

    private void Score(string label, string forecasts)
    {
        Run($"verify --variable t2m --forecasts {forecasts} --json ./scores.json");
        using JsonDocument scores = JsonDocument.Parse(File.ReadAllText(Path.Join(folder, "scores.json")));
        double crps = scores.RootElement.GetProperty("crps").GetDouble();
        double ratio = scores.RootElement.GetProperty("spread_error_ratio").GetDouble();
        _scores.Add([label, $"{crps:0.000}", $"{ratio:0.00}"]);
    }

    private string Shown(string line) => string.Join(' ', Words(line).Select(QuotedForShell));

    private string[] Words(string line) =>
        [
            .. line.Split(' ')
                .Select(word => InFolder().Replace(word, _ => Path.TrimEndingDirectorySeparator(folder) + "/")),
        ];

    /// <summary>A path may follow the name of a source.</summary>
    [GeneratedRegex(@"(?<=^|^\w+=)\./")]
    private static partial Regex InFolder();
}
