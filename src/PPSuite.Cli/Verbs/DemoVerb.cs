using System.Text.Json;

namespace PPSuite.Cli;

internal sealed class DemoVerb : Verb
{
    private const int TestDays = 20;

    private readonly Argument<string?> _folder;

    public DemoVerb()
        : base("demo", "Simulate an ensemble and METARs, train on them, and show what calibration gains.", "demo my-demo") =>
        _folder = AddArgument<string?>("DIR", "A new or empty folder. Default: ppsuite-demo.", ArgumentArity.ZeroOrOne);

    protected override int Run(Session session)
    {
        (string folder, DateTime last) = (Get(_folder) ?? "ppsuite-demo", Clock.Now.Date);
        session.Output.WriteLine($"Writing {DemoFiles.Days} days of SIMULATED forecasts and METARs to {folder}.\n");
        DemoFiles.Write(folder, last);
        var steps = new Steps(folder, session);
        (string trainedTo, string testedFrom, string today) = ($"{last.AddDays(-TestDays - 2):yyyy-MM-dd}", $"{last.AddDays(-TestDays):yyyy-MM-dd}", $"./incoming/{last.AddDays(-1):yyyyMMddHH}");
        List<string[]> scores = [["forecast", "CRPS [K]", "spread / error"], steps.Score("raw, at stations", $"./incoming --from {testedFrom} --stations ./stations.csv --observations ./metar")];
        foreach (string method in "emos drn".Split(' '))
        {
            steps.Run($"train --method {method} --variable t2m --forecasts ./incoming --observations ./metar --stations ./stations.csv --to {trainedTo} --out ./models/{method}.ppm");
            steps.Run($"apply --model ./models/{method}.ppm --forecasts ./incoming --from {testedFrom} --members --percentiles 10,50,90 --out ./products/{method}-stations.nc");
            scores.Add(steps.Score($"{method}, at stations", $"./products/{method}-stations.nc --observations ./metar"));
        }

        foreach (string extension in "grib2 nc".Split(' '))
        {
            steps.Run($"apply --model ./models/emos.ppm --forecasts {today} --grid --members --percentiles 10,50,90 --thresholds 283.15 --moments --out ./products/emos-grid.{extension}");
        }

        steps.Run($"train --method transformer --variable t2m --forecasts ./incoming --observations ./analyses.nc --to {trainedTo} --set epochs=4 --set width=8 --out ./models/transformer.ppm");
        steps.Run($"apply --model ./models/transformer.ppm --forecasts ./incoming --from {testedFrom} --members --out ./products/transformer-members.grib2");
        scores.Add(steps.Score("raw, on the grid", $"./incoming --from {testedFrom} --observations ./analyses.nc"));
        scores.Add(steps.Score("transformer, on the grid", "./products/transformer-members.grib2 --observations ./analyses.nc"));
        steps.Run($"compare --methods naive,emos --variable t2m --forecasts ./incoming --observations ./metar --stations ./stations.csv --test-from {testedFrom} --title SIMULATED --report ./report.html");
        steps.Run("models promote ./models/emos.ppm --config ./suite.yaml");
        steps.Run($"reprocess --config ./suite.yaml --from {last.AddDays(-7):yyyy-MM-dd} --to {last.AddDays(-1):yyyy-MM-dd}");
        session.Output.WriteLine($"\nOn {TestDays} simulated days that were not trained on (lower CRPS is better; spread / error should be 1):\n");
        session.Output.Table(scores, "  ");
        session.Output.WriteLine($"""

            The products are in {Path.Join(folder, "products")}, and {Path.Join(folder, "report.html")} shows the evidence. Try next:

              {steps.Shown("ppsuite inspect ./products/emos-grid.grib2")}
              {steps.Shown($"ppsuite apply --model ./models/drn.ppm --forecasts {today} --units degC --out ./products/today.csv")}
              {steps.Shown("ppsuite status --config ./suite.yaml")}
              {steps.Shown("ppsuite daemon --config ./suite.yaml")}
              {steps.Shown($"cp -r ./spare/{last:yyyyMMddHH} ./incoming/")}    # in another terminal: the daemon makes its products
            """);
        return Program.Done;
    }

    /// <summary>Runs public commands, in which ./ stands for the demo's folder.</summary>
    private sealed class Steps(string folder, Session session)
    {
        public string Shown(string line) => string.Join(' ', Words(line).Select(word => word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./,=#".Contains(c)) ? word : $"'{word.Replace("'", "'\\''")}'"));

        public void Run(string line)
        {
            session.Output.WriteLine($"$ ppsuite {Shown(line)}");
            using var log = new StringWriter();
            if (Program.Run(Words(line), session with { Output = TextWriter.Null, Reporter = new(log, showsProgress: false) }) != Program.Done)
            {
                session.Cancellation.ThrowIfCancellationRequested();
                throw new InvalidOperationException($"The demo stopped. `ppsuite doctor` checks the installation.\n{log}");
            }
        }

        public string[] Score(string label, string forecasts)
        {
            Run($"verify --variable t2m --forecasts {forecasts} --json ./scores.json");
            using JsonDocument scores = JsonDocument.Parse(File.ReadAllText(Path.Join(folder, "scores.json")));
            return [label, $"{scores.RootElement.GetProperty("crps").GetDouble():0.000}", $"{scores.RootElement.GetProperty("spread_error_ratio").GetDouble():0.00}"];
        }

        private string[] Words(string line) => [.. line.Split(' ').Select(word => word.StartsWith("./", StringComparison.Ordinal) ? Path.Join(folder, word[2..]) : word)];
    }
}
