namespace PPSuite.Engine.Corrections;

/// <summary>
/// How a forecast at one point is changed away from a model's experience. Values are on the working scale.
/// </summary>
internal static class ExtrapolationRules
{
    // Errors in a season that was never seen are larger than in the one that was, and their bias is less sure.
    private const double Widening = 1.05;

    // The plain forecast's spread follows the ensemble's by this share, up to this many times the usual one.
    private const double EnsembleShare = 0.3;
    private const double MostRelativeSpread = 3;

    // The slope of a bounded quantity beyond its edge. The least exceeds what stretching can take from any percentile.
    private const double LeastSlope = 0.6;
    private const double MostSlope = 1.6;

    // A record with no rain has its edge at zero, where the stretch would have no limit.
    private const double MostStretch = 3;

    // An unbounded quantity's spread grows by at most this share beyond its edge.
    private const double MostGrowth = 0.3;

    // A fade takes at least this many deviations of the error, so that it cannot outrun the rise of the forecast.
    private const double LeastFadeInDeviations = 4;

    /// <summary>
    /// From 0 at the edge of a range, towards 1 at several times its <paramref name="reach"/> beyond.
    /// </summary>
    public static double Strangeness(double excess, double reach) =>
        reach > 0 ? 1 - Math.Exp(-Math.Pow(excess / reach, 2)) : 0;

    /// <summary>The move of the median, and the factor on the spread about it.</summary>
    /// <param name="at">The model's forecast for the input as it was held.</param>
    /// <param name="strangeness">That of the season and the predictors, from 0 to 1.</param>
    /// <param name="scale">The quantity's.</param>
    public static (double Shift, double Factor) For(ExtrapolationCase at, double strangeness, WorkingScale scale)
    {
        bool isBounded = scale.Quantity.Lower is not null;
        double reach = Math.Max((at.HighEdge - at.LowEdge) / 2, LeastFadeInDeviations * at.Deviation);
        double fade = isBounded ? strangeness : 1 - (1 - strangeness) * (1 - Strangeness(at.Excess, reach));
        (double shift, double factor) = Fade(at, fade, isAmount: scale.Quantity.HasMassAtLower);
        if (!isBounded)
        {
            double growth = MostGrowth * (1 - strangeness) * Math.Abs(at.Excess) / (Math.Abs(at.Excess) + reach);
            return (shift + at.Excess, factor * (1 + growth));
        }

        if (at.Excess <= 0)
        {
            return (shift + at.Excess, factor);
        }

        // The forecast keeps the ratio to the raw one that it had at the edge, where a fit's spread is already
        // generous. From there that grows as the cube root.
        double edge = at.HighEdge - scale.Lower + at.Deviation;
        double median = at.Median + shift - scale.Lower;
        double slope = Math.Clamp((median + at.Deviation) / edge, LeastSlope, MostSlope);
        double stretch = Math.Min(Math.Cbrt(1 + at.Excess / Math.Max(edge, median)), MostStretch);
        return (shift + slope * at.Excess, factor * stretch);
    }

    /// <summary>
    /// Towards the raw forecast less its lasting bias. No such shift describes an amount, which is mostly zero, so that
    /// only widens.
    /// </summary>
    private static (double Shift, double Factor) Fade(ExtrapolationCase at, double fade, bool isAmount)
    {
        if (isAmount)
        {
            return (0, double.Lerp(1, Widening, fade));
        }

        double plainMedian = at.RawMean - at.Excess + at.Bias;

        double relative = double.IsFinite(at.RelativeSpread) ? Math.Min(at.RelativeSpread, MostRelativeSpread) : 1;
        double plainSpread = Widening * at.Deviation * double.Lerp(1, relative, EnsembleShare);

        // A single value has no spread to widen.
        double plainFactor = at.Spread > 0 ? plainSpread / at.Spread : 1;
        return (fade * (plainMedian - at.Median), double.Lerp(1, plainFactor, fade));
    }
}

/// <summary>
/// What <see cref="ExtrapolationRules"/> needs of one point. <c>Median</c> and <c>Spread</c> are the model's, and
/// <c>Bias</c> and <c>Deviation</c> those of the raw forecast in training. <c>RelativeSpread</c> is the ensemble's over
/// its usual one, and NaN for a single run.
/// </summary>
internal readonly record struct ExtrapolationCase(
    double RawMean,
    double RelativeSpread,
    double Excess,
    double LowEdge,
    double HighEdge,
    double Median,
    double Spread,
    double Bias,
    double Deviation
);
