namespace PPSuite.Engine.Corrections;

/// <summary>
/// The weights of recent errors: a ridge regression whose penalty and pooling of leads are chosen on held-out days.
/// </summary>
/// <param name="evidence">One for each lead.</param>
/// <param name="days">How many days it comes from.</param>
/// <param name="isAmount">True for precipitation, whose errors seldom last.</param>
internal sealed class RecentRegression(RecentEvidence[] evidence, int days, bool isAmount)
{
    private const int Inputs = RecentInputs.Count;
    private const int NoFold = -1;
    private const int Sweeps = 40;
    private const double LeastGainForAmounts = 0.01;
    private const double LeastVarianceLeft = 0.1;
    private static readonly double[] PenaltiesInDays = [4, 16, 64, 256];
    private static readonly double[] LeadDecays = [0, 0.5, 0.8];

    public RecentTrust[] Solve()
    {
        Setting[] settings =
        [
            .. PenaltiesInDays.SelectMany(_ => LeadDecays, (penalty, decay) => new Setting(penalty, decay)),
        ];
        Setting best = settings.MaxBy(setting => HeldOutGains(setting).Sum());
        double[] gains = HeldOutGains(best);
        double[][] weights = WeightsByLead(best, NoFold);
        bool isWorthIt = !isAmount || gains.Sum() > LeastGainForAmounts * evidence.Sum(each => each.Squares);

        var trust = new RecentTrust[evidence.Length];
        for (int lead = 0; lead < trust.Length; lead++)
        {
            double varianceLeft = 1 - gains[lead] / Math.Max(evidence[lead].Squares, 1e-9);
            double narrowing = isAmount ? 1 : Math.Sqrt(Math.Clamp(varianceLeft, LeastVarianceLeft, 1));
            trust[lead] = evidence[lead].Trust(isWorthIt ? weights[lead] : new double[Inputs], narrowing) with
            {
                FollowsIntervals = !isAmount,
                FollowsSharedShifts = !isAmount,
            };
        }

        return trust;
    }

    /// <summary>
    /// A model's errors on its own training days have no lasting bias, and in use they will. So a short record leans on
    /// this guess.
    /// </summary>
    private double PriorOf(RecentInput input) =>
        input switch
        {
            _ when isAmount => 0,
            RecentInput.FiveDayMean => 0.1,
            RecentInput.TwentyDayMean => 0.75,
            _ => 0,
        };

    /// <summary>For each lead, how far the squared error falls on days that the weights did not see.</summary>
    private double[] HeldOutGains(Setting setting)
    {
        var gains = new double[evidence.Length];
        for (int fold = 0; fold < Calendar.Folds; fold++)
        {
            double[][] weights = WeightsByLead(setting, leftOut: fold);
            for (int lead = 0; lead < gains.Length; lead++)
            {
                gains[lead] += -2 * Quadratic.Value(evidence[lead].ByFold[fold], weights[lead]);
            }
        }

        return gains;
    }

    private double[][] WeightsByLead(Setting setting, int leftOut)
    {
        double[] quadratics = [.. evidence.SelectMany(each => each.Without(leftOut))];
        double[] cases = [.. evidence.Select(each => each.Cases)];
        Quadratic.BlendLeads(quadratics, Quadratic.Size(Inputs), setting.LeadDecay);
        Quadratic.BlendLeads(cases, 1, setting.LeadDecay);
        return
        [
            .. quadratics
                .Chunk(Quadratic.Size(Inputs))
                .Select(
                    (quadratic, lead) =>
                        NotNegative(quadratic, ridge: setting.PenaltyInDays * cases[lead] / days + 1e-6)
                ),
        ];
    }

    /// <summary>
    /// Errors persist or they do not, so a negative weight would be noise. Coordinate descent finds the best that is
    /// nowhere below zero.
    /// </summary>
    private double[] NotNegative(double[] quadratic, double ridge)
    {
        var weights = new double[Inputs];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int i = 0; i < Inputs; i++)
            {
                double pull = quadratic[Inputs * Inputs + i] + ridge * PriorOf((RecentInput)i);
                for (int j = 0; j < Inputs; j++)
                {
                    if (j != i)
                    {
                        pull -= quadratic[i * Inputs + j] * weights[j];
                    }
                }

                weights[i] = Math.Max(pull / (quadratic[i * Inputs + i] + ridge), 0);
            }
        }

        return weights;
    }

    private readonly record struct Setting(double PenaltyInDays, double LeadDecay);
}
