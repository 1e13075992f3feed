using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Reports;

/// <summary>The charts and tables behind a report's answer.</summary>
internal sealed class EvidenceSection(VerificationResult result)
{
    private const int StationsShown = 30;
    private const int MonthsShown = 36;
    private const int MostReliabilityCharts = 6;
    private const int FewestCasesInBin = 10;
    private static readonly (double, double)[] Diagonal = [(0, 0), (100, 100)];

    private readonly Scorecard _best = result.Best;
    private readonly Scorecard[] _rivals = [.. result.Ranked.Where(card => card != result.Reference)];
    private readonly string _score = result.MainScore;
    private readonly string _units = result.Quantity.Units;

    private Scorecard[] BestAndReference => result.Reference is { } reference ? [_best, reference] : [_best];

    private string ScoreAxis => _score == "crps" ? $"CRPS [{_units}]" : "Brier score [0 to 1]";

    public Html ToHtml()
    {
        Html[] figures =
        [
            ScoreByLead(),
            SpreadAgainstError(),
            .. BestAndReference.Select(Histogram),
            .. _best.Events.Take(MostReliabilityCharts).Select(Reliability),
            Roc(),
            EconomicValue(),
            Map(),
            CorrectionMap(),
            FanChart(),
            QuantileSkill(),
        ];
        Html[] tables =
        [
            Html.Table(ScoreTables.Events(_best, result.Quantity)),
            Html.Table(ScoreTables.Decisions(_best, result.Quantity)),
            result.IsGrid ? Html.Table(ScoreTables.Fractions(_best, result.Quantity)) : Html.None,
            GroupTable("season", _best.BySeason),
            GroupTable("month", [.. _best.ByMonth.TakeLast(MonthsShown)]),
            GroupTable("valid hour [UTC]", _best.ByValidHour),
            GroupTable("height", _best.ByHeight),
            GroupTable("forecast percentile", _best.ByPercentile),
            GroupTable("lead [h]", _best.ByLead),
        ];
        return Html.Of(
            $"""
<h2>Skill and calibration</h2>
{Html.Figures(figures)}
<h2>{_best.Name} in detail</h2>
{tables}
{StationTable()}
"""
        );
    }

    private static IEnumerable<(double, double)> ByLead(Scorecard card, string score) =>
        card.ByLead.Select(group => (group.LabelAsNumber(), group[score]));

    private int StyleOf(Scorecard card) => Array.IndexOf(_rivals, card);

    private IEnumerable<Curve> Curves(
        IEnumerable<Scorecard> cards,
        Func<Scorecard, IEnumerable<(double, double)>> points
    ) => cards.Select(card => new Curve(card.Name, StyleOf(card), points(card)));

    private Html ScoreByLead()
    {
        Html chart = Charts.Lines("Lead [h]", ScoreAxis, Curves(result.Ranked, card => ByLead(card, _score)));
        return Html.Figure($"{ScoreTables.NameOf(_score)} by lead", chart, "Lower is better.");
    }

    private Html SpreadAgainstError()
    {
        Curve[] curves =
        [
            new($"{_best.Name}: RMSE", 0, ByLead(_best, "rmse")),
            new($"{_best.Name}: spread", 1, ByLead(_best, "spread")),
        ];
        Html chart = Charts.Lines("Lead [h]", $"RMSE and spread [{_units}]", curves);
        return Html.Figure("Spread against error", chart, "The two should be close.");
    }

    private Html Histogram(Scorecard card)
    {
        string caption =
            "Flat is calibrated. A U is too sure of itself, and a slope is biased. "
            + $"Reliability index {card.Overall["reliability_index"]:0.00}, where 0 is flat.";
        if (card.Ranks.Length > 0)
        {
            Html ranks = Charts.Histogram(
                "Rank of the observation among the members",
                card.Ranks,
                first: 0.5,
                step: 1,
                StyleOf(card)
            );
            return Html.Figure($"Rank histogram: {card.Name}", ranks, caption);
        }

        Html pit = Charts.Histogram(
            "Forecast percentile of the observation [%]",
            card.Pit,
            first: 0,
            step: 10,
            StyleOf(card)
        );
        return Html.Figure($"PIT histogram: {card.Name}", pit, caption);
    }

    private Html Reliability(EventScores scores, int index)
    {
        IEnumerable<(double, double)> Points(Scorecard card) =>
            card.Events[index]
                .Reliability.Where(bin => bin.Share * _best.Overall["cases"] >= FewestCasesInBin)
                .Select(bin => (100 * bin.Probability, 100 * bin.Frequency));
        Html chart = Charts.Lines(
            "Forecast probability [%]",
            "Observed frequency [%]",
            Curves(BestAndReference, Points),
            Diagonal
        );
        string caption =
            "On the diagonal, probabilities mean what they say. "
            + $"It happened in {Text.Percent(scores.Scores["base_rate"])} of cases. "
            + $"Bins of under {FewestCasesInBin} cases are left out.";
        return Html.Figure($"Reliability: {scores.Event.InUnits(_units)}", chart, caption);
    }

    /// <summary>Of the highest threshold.</summary>
    private Html Roc()
    {
        if (_best.Events.Length == 0)
        {
            return Html.None;
        }

        static IEnumerable<(double, double)> Points(Scorecard card) =>
            card.Events[^1].Roc.Select(point => (100 * point.FalseAlarms, 100 * point.Hits));
        Html chart = Charts.Lines("False alarm rate [%]", "Hit rate [%]", Curves(BestAndReference, Points), Diagonal);
        return Html.Figure(
            $"ROC: {_best.Events[^1].Event.InUnits(_units)}",
            chart,
            "Nearer the top left corner tells events from non-events better."
        );
    }

    /// <summary>
    /// Of the highest threshold. A value below zero is drawn as zero, since that user would not follow the forecast.
    /// </summary>
    private Html EconomicValue()
    {
        if (_best.Events is not [.., { Values: [_, ..] } last])
        {
            return Html.None;
        }

        static IEnumerable<(double, double)> Points(Scorecard card) =>
            card.Events[^1].Values.Select(user => (100 * user.CostLossRatio, 100 * Math.Max(user.Value, 0)));
        return Html.Figure(
            $"Economic value: {last.Event.InUnits(_units)}",
            Charts.Lines("Cost over loss [%]", "Value [%]", Curves(BestAndReference, Points)),
            "The share of what a perfect forecast would save, "
                + "for a user who acts when the probability reaches that ratio. Losses are drawn as zero."
        );
    }

    private Html Map()
    {
        if (result.HasReference)
        {
            Html skill = Charts.Map(
                "Skill [%]",
                _best.ByPlace.Select(place => (place.Position, 100 * place[$"{_score}_skill"])),
                diverges: true,
                result.IsGrid
            );
            return Html.Figure(
                $"Map of skill: {_best.Name}",
                skill,
                "Blue is better than the reference, and orange worse."
            );
        }

        Html score = Charts.Map(
            ScoreAxis,
            _best.ByPlace.Select(place => (place.Position, place[_score])),
            diverges: false,
            result.IsGrid
        );
        return Html.Figure($"Map of the {ScoreTables.NameOf(_score)}", score, "Darker is better.");
    }

    private Html CorrectionMap()
    {
        Html map = Charts.Map(
            $"Correction [{_units}]",
            _best.ByPlace.Select(place => (place.Position, place["correction"])),
            diverges: true,
            result.IsGrid
        );
        return Html.Figure(
            $"Map of the correction: {_best.Name}",
            map,
            "Its mean less the reference's. Blue was raised, and orange lowered."
        );
    }

    private Html FanChart()
    {
        Fan fan = result.Fans[Array.IndexOf(result.Cards, _best)];
        if (fan.Points is not [var first, ..])
        {
            return Html.None;
        }

        string shown = fan.Points.All(point => point.Cycle == first.Cycle)
            ? $"The cycle of {Text.Time(first.Cycle)}"
            : $"The latest cycles, at a lead of {Text.Hours(first.Lead)} h";
        Html chart = Charts.Fan(fan.Points, result.Quantity, result.Reference?.Name ?? "");
        return Html.Figure(
            $"{_best.Name} at {fan.Place}",
            chart,
            $"{shown}. Nine in ten observations should lie in the pale band."
        );
    }

    private Html QuantileSkill()
    {
        static IEnumerable<(double, double)> Points(Scorecard card) =>
            card.ByLevel.Select(group => (100 * group.LabelAsNumber(), 100 * group["skill"]));
        Html chart = Charts.Lines(
            "Percentile [%]",
            "Skill [%]",
            Curves(_rivals, Points),
            ideal: [(0, 0), (100, 0)],
            fromZero: false
        );
        return Html.Figure("Quantile skill", chart, "Above zero is better than the reference.");
    }

    private Html GroupTable(string title, Group[] groups) =>
        groups.Length < 2 ? Html.None : Html.Table(ScoreTables.Groups(title, groups, _score));

    private Html StationTable()
    {
        if (result.IsGrid)
        {
            return Html.None;
        }

        string title =
            _best.ByPlace.Length > StationsShown ? $"the {StationsShown} worst stations" : "station, worst first";
        IEnumerable<Group> worstFirst = _best.ByPlace.OrderBy(place =>
            result.HasReference ? place[$"{_score}_skill"] : -place[_score]
        );
        return Html.Table(ScoreTables.Groups(title, worstFirst.Take(StationsShown), _score));
    }
}
