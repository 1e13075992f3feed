namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// A blend's weights for each lead. They run from those of the early leads to those of the late ones.
/// </summary>
internal static class LeadWeights
{
    private const double LeastGain = 1e-3;
    private const double LeastShareOfCommon = 0.2;

    /// <returns>On (lead, candidate), or null unless that beats common weights in both halves of the days when fitted
    /// on the other.</returns>
    public static float[]? Fit(float[][] quantiles, TrialCases cases, double[] common, int leads)
    {
        if (quantiles.Length < 2)
        {
            return null;
        }

        DateTime middle = cases.Cycles.Order().ElementAt(cases.Cycles.Length / 2);
        float[] WeightsOf(bool? areLateLeads, bool? areLateDays) =>
            [
                .. cases.Weights.Select(
                    (weight, at) =>
                        areLateLeads != (2 * cases.Leads[at] < leads) && areLateDays != (cases.Cycles[at] < middle)
                            ? weight
                            : 0
                ),
            ];
        double[] Fitted(bool? areLateLeads, bool? areLateDays) =>
            Blend.Fit(quantiles, cases.Observed, WeightsOf(areLateLeads, areLateDays), cases.Days / 2).Weights;
        bool[] halves = [false, true];
        if (halves.Any(areLateDays => halves.Any(areLateLeads => WeightsOf(areLateLeads, areLateDays).Sum() == 0)))
        {
            return null;
        }

        foreach (bool areLateDays in halves)
        {
            double[] together = Fitted(null, !areLateDays);
            BlendLoss[] losses =
            [
                .. halves.Select(areLateLeads => new BlendLoss(
                    quantiles,
                    cases.Observed,
                    WeightsOf(areLateLeads, areLateDays)
                )),
            ];
            double apart = halves
                .Zip(losses, (areLateLeads, loss) => loss.At(Fitted(areLateLeads, !areLateDays)))
                .Sum();
            if (apart > (1 - LeastGain) * losses.Sum(loss => loss.At(together)))
            {
                return null;
            }
        }

        double[] early = Fitted(false, null);
        double[] late = Fitted(true, null);
        List<float> weights = [];
        for (int lead = 0; lead < leads; lead++)
        {
            // Each half's weights belong to its middle.
            double share = Math.Clamp(2 * (lead + 0.5) / leads - 0.5, 0, 1);
            weights.AddRange(
                common.Select(
                    (usual, part) =>
                        (float)double.Lerp(double.Lerp(early[part], late[part], share), usual, LeastShareOfCommon)
                )
            );
        }

        return [.. weights];
    }
}
