namespace PPSuite.Engine.Verification;

/// <summary>
/// What a forecast saves a user, from 0 for climatology to 1 for perfect knowledge (Richardson 2000).
/// </summary>
/// <param name="CostLossRatio">What it costs that user to protect, over the loss that it prevents.</param>
/// <param name="Value">For one who protects whenever the probability reaches that ratio.</param>
/// <param name="Potential">For one who knew the best probability to act at.</param>
internal sealed record EconomicValue(double CostLossRatio, double Value, double Potential);

/// <summary>
/// How often an event was forecast and happened. At stations these are counts, and on a grid they weigh by area.
/// </summary>
internal sealed record ContingencyTable(double Hits, double Misses, double FalseAlarms, double CorrectNegatives)
{
    private static readonly double[] CostLossRatios = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

    /// <summary>The critical success index.</summary>
    public double Csi => Hits / (Hits + Misses + FalseAlarms);

    /// <summary>The event counts as forecast from some probability on, in whole per cent.</summary>
    public static ContingencyTable Of(EventBin[] bins, double leastProbability)
    {
        int first = (int)Math.Round(100 * leastProbability);
        return new(
            Hits: bins[first..].Sum(bin => bin.Happened),
            Misses: bins[..first].Sum(bin => bin.Happened),
            FalseAlarms: bins[first..].Sum(bin => bin.Weight - bin.Happened),
            CorrectNegatives: bins[..first].Sum(bin => bin.Weight - bin.Happened)
        );
    }

    /// <summary>Empty where the event always happened, or never.</summary>
    public static EconomicValue[] ValuesOf(EventBin[] bins)
    {
        ContingencyTable[] tables =
        [
            .. Enumerable.Range(0, bins.Length + 1).Select(percent => Of(bins, percent / 100.0)),
        ];
        if (tables[0].Hits == 0 || tables[0].FalseAlarms == 0)
        {
            return [];
        }

        return
        [
            .. CostLossRatios.Select(ratio => new EconomicValue(
                ratio,
                Of(bins, ratio).ValueAt(ratio),
                tables.Max(table => table.ValueAt(ratio))
            )),
        ];
    }

    /// <summary>Expenses are in units of the loss.</summary>
    private double ValueAt(double costLossRatio)
    {
        double events = Hits + Misses;
        double withForecast = costLossRatio * (Hits + FalseAlarms) + Misses;
        double withClimate = Math.Min(costLossRatio * (events + FalseAlarms + CorrectNegatives), events);
        return (withClimate - withForecast) / (withClimate - costLossRatio * events);
    }
}
