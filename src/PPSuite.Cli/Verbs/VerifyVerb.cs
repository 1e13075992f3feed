using System.Text.Json.Nodes;

namespace PPSuite.Cli;

internal sealed class VerifyVerb : Verb
{
    private const int StationsShown = 20;
    private static readonly string[] Shown = ["cases", "crps", "bias", "rmse", "spread"];

    private readonly ForecastOptions _forecasts;
    private readonly TruthOptions _truth;
    private readonly Option<string[]> _reference;
    private readonly Option<string?> _json;
    private readonly ClimateOptions _climate;
    private readonly FileOptions _files;

    public VerifyVerb()
        : base("verify", "Score raw or calibrated forecasts against observations.", "verify --variable t2m --forecasts t2m.nc --observations obs.csv --reference raw/ --json scores.json")
    {
        (_forecasts, _truth) = (new(this, choosesVariable: true), new(this, isTraining: false));
        (_reference, _json) = (Add<string[]>("--reference", "Forecasts to compare with, on the cases that both have.", "F..."), Add<string?>("--json", "Write all scores.", "X.json"));
        (_climate, _files) = (new(this, "to weight the CRPS by the Extreme Forecast Index"), new(this));
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        var request = new VerifyRequest(_forecasts.Read(options), _truth.Read(options)!) { Reference = Get(_reference) ?? [], Climate = _climate.Read() };
        string? path = Get(_json) is { } json ? Outputs.Checked(json, [.. request.Forecasts.Files, .. request.Observations.Files]) : null;
        Verification result = new Verifier(session.Reporter, session.Cancellation).Verify(request);
        if (path is not null)
        {
            AtomicFile.WriteText(path, Json.Indented(Object(result.Scores, [("variable", result.Quantity.Name), ("units", result.Quantity.Units)],
                ("by_lead", result.ByLead.ToJson(each => Object(each.Sums.Means(), [("lead_hours", each.Lead.TotalHours)]))),
                ("by_station", result.ByStation.ToJson(each => Object(each.Sums.Means(), [("station", each.Station)]))))));
        }

        _truth.Checks.Report(request.Observations, session.Reporter);
        Print(session.Output, result);
        return Program.Done;
    }

    private static JsonObject Object(OrderedDictionary<string, double> scores, (string, JsonNode?)[] before, params (string, JsonNode?)[] after) =>
        new(before.Concat(scores.Select(score => (score.Key, (JsonNode?)score.Value))).Concat(after).Select(each => KeyValuePair.Create(each.Item1, each.Item2)));

    private static string Number(string name, double value) => name == "cases" ? $"{value:0}" : Math.Abs(value) is 0 or >= 0.01 ? $"{value:0.0000}" : $"{value:G3}";

    private static void Print(TextWriter output, Verification result)
    {
        static string[] Row(string label, ScoreSums sums) => [label, .. Shown.Select(name => Number(name, sums.Means()[name]))];
        output.WriteLine($"{result.Quantity.Name} [{result.Quantity.Units}]");
        output.Table(result.Scores.Select(score => new[] { score.Key, Number(score.Key, score.Value) }), "  ");
        output.WriteLine();
        output.Table([["lead [h]", .. Shown], .. result.ByLead.Select(each => Row(Text.Hours(each.Lead), each.Sums))]);
        if (result.ByStation.Length > 0)
        {
            output.WriteLine(result.ByStation.Length > StationsShown ? $"\nThe {StationsShown} worst of {result.ByStation.Length} stations (--json has all):" : "");
            output.Table([["station", .. Shown], .. result.ByStation.OrderByDescending(each => each.Sums.Crps / each.Sums.Weight).Take(StationsShown).Select(each => Row(each.Station, each.Sums))]);
        }
    }
}
