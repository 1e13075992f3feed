using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Products;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Verbs;

internal sealed class VerifyVerb : Verb
{
    private const int StationsShown = 20;
    private readonly ForecastOptions _forecasts;
    private readonly TruthOptions _truth;
    private readonly Option<string[]> _reference;
    private readonly Option<string[]> _thresholds;
    private readonly Option<string?> _csv;
    private readonly FormulaOptions _formulas;
    private readonly Option<string[]> _plugins;
    private readonly ScoringOptions _scoring;
    private readonly Option<bool> _sinceIssue;
    private readonly ReportOptions _report;
    private readonly ReadingOptions _files;

    public VerifyVerb()
        : base(
            "verify",
            "Score members, percentiles, probabilities or a single run against observations.",
            "verify --variable t2m --forecasts t2m.nc --observations obs.csv --reference raw/ --report scores.html"
        )
    {
        _forecasts = new(this, choosesVariable: true, needsVariable: false);
        _truth = new(this, isTraining: false);
        _reference = AddInput<string[]>(
            "--reference",
            "Forecasts to compare with, on the cases that both have. The word climatology takes the observations' own.",
            "F..."
        );
        _thresholds = Add<string[]>(
            "--thresholds",
            "Of events and of the weighted CRPS, as in 25, below:0 or at-least:1. Default: the forecast's own, "
                + "or usual values.",
            "[V=]A,B"
        );
        _formulas = new(this);
        Reads(() => _formulas.Read("").NamedFiles);
        _plugins = MethodOptions.AddPlugins(this);
        _scoring = new(this);
        _sinceIssue = Add<bool>("--since-issue", "Count the leads of each update from the time of its issue.");
        _report = new(this, hasFan: true);
        _csv = AddOutput<string?>("--csv", "Write the scores of every group as a table.", "X.csv");
        _files = new(this);
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        ReadOptions ofForecasts = options with { Updates = new(CountsFromIssue: Get(_sinceIssue)) };
        ForecastRequest forecasts = _forecasts.Read(ofForecasts);
        if (!_formulas.AreGiven && (forecasts.Variable == "" || _formulas.HasUnits))
        {
            throw new InputException(
                forecasts.Variable == ""
                    ? "Option '--variable' is required, unless --derive or --event says what to score."
                    : "--units is for the formulas of --derive and --event. "
                        + "Scores and thresholds are in K, m s-1, Pa and mm."
            );
        }

        bool isAgainstClimate = Get(_reference) is [ObservedClimate.Name] && !Path.Exists(ObservedClimate.Name);
        var request = new VerifyRequest(forecasts, _truth.Read(options)!)
        {
            Reference = Get(_reference) ?? [],
            AgainstClimate = isAgainstClimate ? forecasts.Variables : [],
            Rules = _scoring.Read(),
            FanAt = _report.FanAt,
        };

        ProductSpec product = _formulas.Read("");
        var verifier = new JointVerifier(session.Reporter, session.Cancellation)
        {
            Formulas = _formulas.AreGiven ? (product, Catalogs.Standard(MethodOptions.Folders(Get(_plugins)))) : null,
        };
        JointResult result = ScoreReport
            .Of(verifier, request, Threshold.ParseAll(Values.ByPrefix(Get(_thresholds))))
            .Result;
        IEnumerable<string> derived = product.Derived.Concat(product.Events).Select(formula => formula.Name);
        bool isList = forecasts.Variables.Union(derived).Count(name => name != "") > 1;
        _report.Write(
            () => ScoreJson.Of(result, isList),
            $"Verification of {Text.Some(result.Variables.Select(each => each.Quantity.Name))}",
            title => ReportPages.Of(result, title),
            session.Reporter
        );
        if (Get(_csv) is { } csv)
        {
            AtomicFile.WriteText(csv, ScoreCsv.Of(result, isList));
        }

        _truth.Checks.Report(request.Observations, session.Reporter);
        foreach ((int index, VerificationResult variable) in result.Variables.Index())
        {
            session.Output.Write(index > 0 ? "\n" : "");
            Print(session.Output, variable);
        }

        PrintIfAny(session.Output, ScoreTables.Together(result));
        return ExitCode.Done;
    }

    private static void Print(TextWriter output, VerificationResult result)
    {
        Scorecard card = result.Cards[0];
        string score = result.MainScore;
        output.Line(Sentences.Answer(result));
        output.Line($"{Sentences.Basis(result)} {Sentences.Extremes(result)}".TrimEnd() + "\n");
        output.Table(
            result
                .Scores.Where(each => each.Key != "cases" && !IsOfShuffle(each.Key))
                .Select(each => RowOf(each.Key, each.Value)),
            "  "
        );
        PrintIfAny(output, result.Scores.Keys.Any(IsOfShuffle) ? ScoreTables.Coherence(result) : []);
        PrintIfAny(output, ScoreTables.Events(card, result.Quantity));
        PrintIfAny(output, ScoreTables.Decisions(card, result.Quantity));
        PrintIfAny(output, ScoreTables.Fractions(card, result.Quantity));
        PrintIfAny(output, ScoreTables.Groups("lead [h]", card.ByLead, score));
        // With one cycle a day and leads within it, the hours would only repeat the leads.
        bool differsFromLeads = card.ByValidHour.Length > 1 && card.ByValidHour.Length != card.ByLead.Length;
        PrintIfAny(output, differsFromLeads ? ScoreTables.Groups("valid hour [UTC]", card.ByValidHour, score) : []);
        if (!result.IsGrid)
        {
            string title =
                card.ByPlace.Length > StationsShown ? $"worst {StationsShown} {result.Place}s" : result.Place;
            IEnumerable<Group> worst = card.ByPlace.OrderByDescending(place => place[score]).Take(StationsShown);
            PrintIfAny(output, ScoreTables.Groups(title, worst, score));
        }
    }

    private static bool IsOfShuffle(string score) =>
        Shuffles.Ways.Any(way => score.EndsWith(way.Suffix, StringComparison.Ordinal));

    private static string[] RowOf(string score, double value)
    {
        bool isCount = score.StartsWith("stations", StringComparison.Ordinal);
        return [score, isCount ? $"{value}" : ScoreTables.Number(value)];
    }

    private static void PrintIfAny(TextWriter output, IEnumerable<string[]> table)
    {
        if (table.Skip(1).Any())
        {
            output.WriteLine();
            output.Table(table);
        }
    }
}
