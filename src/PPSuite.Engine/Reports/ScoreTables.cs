using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Reports;

/// <summary>The tables that the terminal and the reports share. A table's first row is its header.</summary>
internal static class ScoreTables
{
    private const string Blank = "-";
    private const double SmallestShown = 0.001;
    private const int SummariesShown = 4;

    private static readonly (string Score, string Title)[] CoherenceColumns =
    [
        ("energy_space", "energy, space"),
        ("energy_leads", "energy, leads"),
        ("variogram_space", "variogram, space"),
        ("variogram_leads", "variogram, leads"),
        ("coverage_area_mean", "area held"),
        ("coverage_daily_mean", "day held"),
        ("coverage_whole_mean", "all held"),
        ("coverage_change", "change held"),
    ];

    public static string Number(double value)
    {
        if (double.IsNaN(value))
        {
            return Blank;
        }

        return Math.Abs(value) is 0 or >= SmallestShown ? $"{value:0.0000}" : $"{value:G3}";
    }

    public static string NameOf(string score) => score == "crps" ? "CRPS" : "Brier score";

    public static IEnumerable<string[]> Ranking(VerificationResult result, IReadOnlyList<Entrant> entrants) =>
        Table(
            [
                "forecast",
                NameOf(result.MainScore),
                "skill",
                "95% interval",
                "bias",
                "RMSE",
                "spread/error",
                "coverage (due)",
                "stations better/worse",
                "training [s]",
                "width",
                "EECRPS",
                "deviation of seeds",
            ],
            result.Ranked.Select(card => RankingRow(result, card, entrants))
        );

    public static IEnumerable<string[]> Groups(string title, IEnumerable<Group> groups, string score) =>
        Table(
            [
                title,
                "cases",
                NameOf(score),
                "skill",
                "95% interval",
                "bias",
                "RMSE",
                "spread",
                "coverage",
                "adjusted p",
            ],
            groups.Select(group => GroupRow(group, score))
        );

    public static IEnumerable<string[]> Events(Scorecard card, Quantity quantity) =>
        Table(
            [$"event [{quantity.Units}]", "happens", "Brier score", "skill", "ROC area", "CRPS above", "CRPS below"],
            card.Events.Select(EventRow)
        );

    /// <summary>Each event's contingency table, and its value to users with some ratios of cost to loss.</summary>
    public static IEnumerable<string[]> Decisions(Scorecard card, Quantity quantity)
    {
        string[] counts = ["hits", "misses", "false_alarms", "correct_negatives"];
        double[] ratios = [0.05, 0.2, 0.5];
        string[] RowOf(EventScores each) =>
            [
                $"{each.Event}",
                .. counts.Select(count => $"{each.Scores[count]:0}"),
                Number(each.Scores.GetValueOrDefault("csi", double.NaN)),
                .. ratios.Select(ratio =>
                    Text.Percent(Array.Find(each.Values, user => user.CostLossRatio == ratio)?.Value ?? double.NaN)
                ),
            ];

        double least = card.Events.FirstOrDefault()?.Scores["least_probability"] ?? 0;
        return Table(
            [
                $"event [{quantity.Units}], forecast from {100 * least:0}%",
                .. counts.Select(count => count.Replace('_', ' ')),
                "CSI",
                .. ratios.Select(ratio => $"value at C/L {ratio}"),
            ],
            card.Events.Select(RowOf)
        );
    }

    /// <summary>Only its header off a grid.</summary>
    public static IEnumerable<string[]> Fractions(Scorecard card, Quantity quantity)
    {
        string[] names =
        [
            .. card
                .Events.SelectMany(each => each.Scores.Keys)
                .Where(name => name.StartsWith("fss_", StringComparison.Ordinal))
                .Distinct(),
        ];
        string[] RowOf(EventScores scores) =>
            [$"{scores.Event}", .. names.Select(name => Number(scores.Scores.GetValueOrDefault(name, double.NaN)))];

        return
        [
            [
                $"fractions skill of the event [{quantity.Units}]",
                .. names.Select(name => $"{name["fss_".Length..]} cells"),
            ],
            .. names.Length == 0 ? [] : card.Events.Select(RowOf),
        ];
    }

    /// <summary>A row for each forecast that has members, and for each other order of them that was scored.</summary>
    public static IEnumerable<string[]> Coherence(VerificationResult result)
    {
        string[] RowOf(Scorecard card, (string Suffix, string Title) way) =>
            [
                way.Suffix == "" ? card.Name : $"{card.Name}, {way.Title}",
                .. CoherenceColumns.Select(column => CoherenceCell(card.Overall, column.Score + way.Suffix)),
            ];

        (string Suffix, string Title)[] ways = [("", ""), .. Shuffles.Ways];
        IEnumerable<string[]> rows = result.Ranked.SelectMany(_ => ways, RowOf);
        return Table(
            ["members", .. CoherenceColumns.Select(column => column.Title)],
            rows.Where(row => row.Skip(1).Any(cell => cell != Blank))
        );
    }

    public static bool IsOfCoherence(string score) =>
        CoherenceColumns.Any(column => score.StartsWith(column.Score, StringComparison.Ordinal));

    public static IEnumerable<string[]> Together(JointResult result) =>
        [
            ["across variables", "score"],
            .. result
                .Together.Where(each => each.Key != "cases")
                .Select(each => new[] { each.Key, Number(each.Value) }),
        ];

    public static IEnumerable<string[]> Influences(Explanation explanation) =>
        Table(
            ["input", "rise in CRPS", "95% interval", "share restored by keeping the ensemble's"],
            explanation.Influences.Select(InfluenceRow)
        );

    private static string CoherenceCell(Group scores, string name) =>
        name.StartsWith("coverage", StringComparison.Ordinal) ? Text.Percent(scores[name]) : Number(scores[name]);

    private static string[] RankingRow(VerificationResult result, Scorecard card, IReadOnlyList<Entrant> entrants)
    {
        Group all = card.Overall;
        string skill = $"{result.MainScore}_skill";
        bool isRival = result.HasReference && card != result.Reference;
        Entrant? trained = entrants.FirstOrDefault(entrant => entrant.Method == card.Name);
        return
        [
            card.Name,
            Number(all[result.MainScore]),
            isRival ? Text.Percent(all[skill]) : Blank,
            isRival ? Interval(all, skill) : Blank,
            Number(all["bias"]),
            Number(all["rmse"]),
            all["spread_error_ratio"] > 0 ? $"{all["spread_error_ratio"]:0.00}" : Blank,
            all.Has("coverage") ? $"{Text.Percent(all["coverage"])} ({100 * all["coverage_nominal"]:0}%)" : Blank,
            isRival && all.Has("stations_better") ? $"{all["stations_better"]}/{all["stations_worse"]}" : Blank,
            trained is null ? Blank : $"{trained.Seconds:0.0}",
            Number(all["interval_width"]),
            Number(all["eecrps"]),
            Number(all["crps_sd"]),
        ];
    }

    private static string[] GroupRow(Group group, string score) =>
        [
            group.Label,
            $"{group["cases"]:0}",
            Number(group[score]),
            Text.Percent(group[$"{score}_skill"]),
            Interval(group, $"{score}_skill"),
            Number(group["bias"]),
            Number(group["rmse"]),
            Number(group["spread"]),
            Text.Percent(group["coverage"]),
            PValue(group["p_adjusted"]),
        ];

    private static string[] EventRow(EventScores scores)
    {
        var group = new Group($"{scores.Event}", scores.Scores);
        return
        [
            group.Label,
            Text.Percent(group["base_rate"]),
            Number(group["brier"]),
            Text.Percent(group["brier_skill"]),
            Number(group["roc_area"]),
            Number(group["crps_above"]),
            Number(group["crps_below"]),
        ];
    }

    private static string[] InfluenceRow(Influence influence)
    {
        string[] restored =
        [
            .. influence
                .Restored.OrderByDescending(kept => kept.Share)
                .Take(SummariesShown)
                .Select(kept => $"{kept.Summary.Replace('_', ' ')} {100 * kept.Share:0}%"),
        ];
        return
        [
            influence.Variable,
            Text.Percent(influence.Importance),
            Interval(influence.Low ?? double.NaN, influence.High ?? double.NaN),
            restored.Length == 0 ? Blank : string.Join(", ", restored),
        ];
    }

    private static string PValue(double p) =>
        p switch
        {
            double.NaN => Blank,
            < SmallestShown => $"<{SmallestShown}",
            _ => $"{p:0.000}",
        };

    private static string Interval(Group group, string name) => Interval(group[$"{name}_low"], group[$"{name}_high"]);

    private static string Interval(double low, double high) =>
        double.IsNaN(low) ? Blank : $"{Text.Percent(low)} to {Text.Percent(high)}";

    /// <summary>A column with nothing in it is left out.</summary>
    private static IEnumerable<string[]> Table(string[] header, IEnumerable<string[]> rows)
    {
        string[][] body = [.. rows];
        bool IsShown(int column) => column == 0 || body.Any(row => row[column] != Blank);
        return body.Prepend(header).Select(row => row.Where((_, column) => IsShown(column)).ToArray());
    }
}
