namespace PPSuite.Engine.Verification;

/// <summary>
/// The skill of one forecast against another on the same cases. Its 95% interval is null where the period is too short.
/// </summary>
internal sealed record Margin(string Best, string Next, double Skill, (double Low, double High)? Interval)
{
    public static Margin Of(Scorecard best, Scorecard next, string score)
    {
        // A card that joins several seeds has the sums of them all, so each is taken per weight.
        double[] SeriesOf(Scorecard card)
        {
            double weight = ScoreSums.Total(card.Series.Slots).Weight;
            return Array.ConvertAll(card.Series.Slots, slot => (score == "crps" ? slot.Crps : slot.Brier) / weight);
        }

        double[] rival = SeriesOf(next);
        double[] gains = [.. rival.Zip(SeriesOf(best), (theirs, own) => theirs - own)];
        return new(
            best.Name,
            next.Name,
            gains.Sum() / rival.Sum(),
            Significance.RatioInterval(gains, rival, best.Series.Blocks)
        );
    }
}
