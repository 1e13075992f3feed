namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Chooses who goes on from one fold's forecasts: the baseline, the leader, and then whoever adds most to the mean of
/// those chosen.
/// </summary>
internal static class Race
{
    private const int MostFinalists = 6;

    // Of two that are level, the cheaper goes on: twice the time must gain this share of the CRPS.
    private const double GainPerDoubling = 4e-4;

    public static List<Candidate> Finalists(Dictionary<Candidate, float[]> quantiles, TrialCases cases, AutoPlan plan)
    {
        Candidate[] entrants = [.. quantiles.Keys];
        var loss = new BlendLoss([.. quantiles.Values], cases.Observed, cases.Weights);
        List<Candidate> chosen = [];
        double ScoreWith(Candidate added)
        {
            double[] weights =
            [
                .. entrants.Select(each => each == added || chosen.Contains(each) ? 1.0 / (chosen.Count + 1) : 0),
            ];
            return loss.At(weights) * (1 + GainPerDoubling * Math.Log2(1 + added.Method.Description.UsualSeconds));
        }

        Candidate[] baseline = [.. entrants.Where(each => each == plan.Entrants[0])];
        while (chosen.Count < MostFinalists - 1)
        {
            Candidate? next = entrants
                .Except(chosen)
                .Where(each => plan.Affords(chosen.Union(baseline).Union([each])))
                .MinBy(ScoreWith);
            if (next is null)
            {
                break;
            }

            chosen.Add(next);
        }

        return [.. baseline.Union(chosen)];
    }
}
