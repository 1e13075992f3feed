namespace PPSuite.Cli;

internal sealed class VerifyVerb : Verb
{
    private const int StationsShown = 20;
    private readonly ForecastOptions _forecasts;
    private readonly TruthOptions _truth;
    private readonly Option<string[]> _reference;
    private readonly Option<string?> _thresholds, _csv;
    private readonly Option<double?> _interval;
    private readonly ReportOptions _report;
    private readonly ClimateOptions _climate;
    private readonly FileOptions _files;

    public VerifyVerb()
        : base("verify", "Score members, percentiles, probabilities or a single run against observations.", "verify --variable t2m --forecasts t2m.nc --observations obs.csv --reference raw/ --report scores.html")
    {
        (_forecasts, _truth, _reference) = (new(this, choosesVariable: true), new(this, isTraining: false), Add<string[]>("--reference", "Forecasts to compare with, on the cases that both have.", "F..."));
        _thresholds = Add<string?>("--thresholds", "Of events and of the weighted CRPS. Default: the forecast's own, or usual values.", "A,B");
        (_interval, _report) = (Add<double?>("--interval", "The central interval whose coverage is scored, in %. Default: 80.", "P"), new(this, hasFan: true));
        (_csv, _climate, _files) = (Add<string?>("--csv", "Write the scores of every group as a table.", "X.csv"), new(this, "to weight the CRPS by the Extreme Forecast Index"), new(this));
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        var request = new VerifyRequest(_forecasts.Read(options), _truth.Read(options)!)
        {
            Reference = Get(_reference) ?? [],
            Climate = _climate.Read(),
            Thresholds = Values.Numbers(_thresholds.Name, Get(_thresholds)),
            Interval = (Get(_interval) ?? 80) is >= 1 and <= 98 and var percent ? percent / 100 : throw new InputException("--interval is from 1 to 98, in per cent."),
            FanAt = _report.FanAt,
        };
        string[] inputs = [.. request.Forecasts.Files, .. request.Observations.Files, .. request.Reference];
        string? csv = Get(_csv) is { } path ? Outputs.Checked(path, inputs) : null;
        _report.Check(inputs);
        Verification result = new Verifier(session.Reporter, session.Cancellation).Verify(request);
        _report.Write(() => ScoreJson.Of(result), $"Verification of {result.Quantity.Name}", title => ReportPages.Of(result, title), session.Reporter);
        if (csv is not null)
        {
            AtomicFile.WriteText(csv, Table(result));
        }

        _truth.Checks.Report(request.Observations, session.Reporter);
        Print(session.Output, result);
        return Program.Done;
    }

    private static string Table(Verification result)
    {
        Scorecard card = result.Cards[0];
        (string By, Group Group)[] rows = [.. new (string, Group[])[]
        {
            ("all", [card.Overall]), ("lead_hours", card.ByLead), ("station", result.IsGrid ? [] : card.ByPlace), ("season", card.BySeason), ("height", card.ByHeight), ("forecast_percentile", card.ByPercentile),
        }.SelectMany(each => each.Item2.Select(group => (each.Item1, group)))];
        string[] names = [.. rows.SelectMany(row => row.Group.Scores.Keys).Distinct()];
        return string.Concat(rows.Select(row => $"{row.By},{Csv.Cell(row.Group.Label)},{string.Join(',', names.Select(name => double.IsNaN(row.Group[name]) ? "" : $"{row.Group[name]:G9}"))}\n").Prepend($"by,group,{string.Join(',', names)}\n"));
    }

    private static void Print(TextWriter output, Verification result)
    {
        (Scorecard card, string score) = (result.Cards[0], ScoreTables.MainScore(result));
        output.WriteLine(Text.Printable($"{ScoreTables.Answer(result)}\n{ScoreTables.Basis(result)}\n"));
        output.Table(result.Scores.Skip(1).Select(each => new[] { each.Key, each.Key.StartsWith("stations", StringComparison.Ordinal) ? $"{each.Value}" : ScoreTables.Number(each.Value) }), "  ");
        IEnumerable<string[]>[] tables =
        [
            ScoreTables.Events(card, result.Quantity), ScoreTables.Groups("lead [h]", card.ByLead, score),
            ScoreTables.Groups(card.ByPlace.Length > StationsShown ? $"worst {StationsShown} stations" : "station", card.ByPlace.OrderByDescending(place => place[score]).Take(result.IsGrid ? 0 : StationsShown), score),
        ];
        foreach (IEnumerable<string[]> table in tables.Where(table => table.Skip(1).Any()))
        {
            output.WriteLine();
            output.Table(table);
        }
    }
}
