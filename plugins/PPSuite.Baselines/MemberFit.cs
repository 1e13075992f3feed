using System.Runtime.CompilerServices;

namespace PPSuite.Baselines;

/// <summary>
/// Minimum ensemble CRPS for one lead: a pooled fit, and fits for each point that are shrunk towards it.
/// </summary>
internal sealed class MemberFit
{
    // The pull towards the pooled fit, as a number of cases: light on the bias, which differs most from point to point.
    private const double ShiftPrior = 2;
    private const double OtherPrior = 40;

    // The pooled fit is pulled only slightly, towards no change.
    private const double PooledPull = 0.01;
    private const int PooledSteps = 60;
    private const int LocalSteps = 16;
    private const double MostRate = 0.8;

    // Of the CRPS by the location, under a standard normal forecast.
    private const double NormalCurvature = 0.56;

    // Shares of the typical error, which keep an ensemble with no spread finite.
    private const double LeastTypicalSpread = 0.05;
    private const double LeastWidth = 0.3;
    private const float SpreadFloor = 0.02f;

    private readonly Quantity _quantity;
    private readonly float _unit;
    private readonly float _range;
    private readonly float _spread;

    public MemberFit(Quantity quantity, MemberCases[] sample)
    {
        var all = new MemberCases();
        all.AddRange(sample.SelectMany(cases => cases));
        RunningMoments errors = default;
        RunningMoments means = default;
        RunningMoments spreads = default;
        foreach ((float observed, float mean, float deviation, _) in all)
        {
            errors.Add(observed - mean);
            means.Add(mean);
            spreads.Add(deviation);
        }

        _quantity = quantity;
        _unit = (float)errors.Divisor;
        _range = (float)means.Divisor;
        _spread = (float)(spreads.Mean + LeastTypicalSpread * errors.Divisor);

        var unchanged = new Stretch(
            Shift: 0,
            Slope: 0,
            Gain: 1,
            Added: 0,
            Centre: (float)means.Mean,
            Floor: SpreadFloor * _unit
        );
        Stretch start = quantity.HasMassAtLower ? unchanged : unchanged with { Shift = (float)errors.Mean };
        Pooled = Descend(all, start, unchanged, PooledPull, PooledSteps);
    }

    public Stretch Pooled { get; }

    public Stretch Local(MemberCases cases)
    {
        if (cases.Count == 0)
        {
            return Pooled;
        }

        float centre = cases.Average(each => each.Mean);
        Stretch prior = Pooled with { Shift = Pooled.Shift + Pooled.Slope * (centre - Pooled.Centre), Centre = centre };
        Stretch start = prior;
        if (!_quantity.HasMassAtLower)
        {
            float bias = cases.Average(each => each.Observed - each.Mean);
            float trust = (float)(cases.Count / (cases.Count + ShiftPrior));
            start = prior with { Shift = float.Lerp(prior.Shift, bias, trust) };
        }

        return Descend(cases, start, prior, pull: 1, LocalSteps);
    }

    /// <summary>
    /// The CRPS of sorted members is twice their mean pinball loss, which gives its gradient. Each step is scaled by
    /// the curvature that a normal forecast would have, and steps shrink because the loss has corners.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Stretch Descend(MemberCases cases, Stretch at, Stretch prior, double pull, int steps)
    {
        float lower = (float)(_quantity.Lower ?? double.NegativeInfinity);
        float dry = _quantity.HasMassAtLower ? lower : float.NegativeInfinity;
        double shiftPull = pull * ShiftPrior * NormalCurvature / _unit;
        double otherPull = pull * OtherPrior * NormalCurvature / _unit;
        for (int step = 0; step < steps; step++)
        {
            var mean = new Pair(shiftPull, otherPull * _range * _range, at.Shift - prior.Shift, at.Slope - prior.Slope);
            var gain = new Pair(
                otherPull / 2 * _spread * _spread,
                otherPull / 2,
                at.Gain - prior.Gain,
                at.Added - prior.Added
            );
            foreach ((float observed, float m, float s, float[] members) in cases)
            {
                (float centre, float gamma) = at.At(m, s);
                float byCentre = 0;
                float byGamma = 0;
                int free = 0;
                for (int i = 0; i < members.Length; i++)
                {
                    float value = centre + gamma * (members[i] - m);

                    // A member that is held at the bound does not move.
                    if (members[i] > dry && value > lower)
                    {
                        float slope = (value > observed ? 1 : 0) - (i + 0.5f) / members.Length;
                        byCentre += slope;
                        byGamma += slope * (members[i] - m);
                        free++;
                    }
                }

                double width = Math.Max(gamma * s, LeastWidth * _unit);
                double curvature = NormalCurvature * (free + 0.5) / members.Length / width;
                mean.Add(2.0 * byCentre / members.Length, curvature, 1, m - at.Centre);
                gain.Add(2.0 * byGamma / members.Length, curvature * s * s / 2, 1, 1 / (s + at.Floor));
            }

            at = Move(at, mean, gain, rate: Math.Min(MostRate, 2.0 * (steps - step) / steps));
        }

        return at;
    }

    private static Stretch Move(Stretch at, Pair mean, Pair gain, double rate)
    {
        (double shiftStep, double slopeStep) = mean.Step();
        (double gainStep, double addedStep) = gain.Step();
        float Lowered(float value, double step) => (float)Math.Max(value - rate * step, 0);
        Stretch moved = at with
        {
            Shift = (float)(at.Shift - rate * shiftStep),
            Slope = (float)(at.Slope - rate * slopeStep),
        };

        // Neither part of γ may turn negative, or members would change places. If one is at zero, the other moves
        // alone.
        if (at.Added - rate * addedStep < 0)
        {
            return moved with { Gain = Lowered(at.Gain, gain.FirstAlone), Added = 0 };
        }

        if (at.Gain - rate * gainStep < 0)
        {
            return moved with { Gain = 0, Added = Lowered(at.Added, gain.SecondAlone) };
        }

        return moved with
        {
            Gain = Lowered(at.Gain, gainStep),
            Added = Lowered(at.Added, addedStep),
        };
    }

    /// <summary>The gradient and curvature in two coefficients, starting from those of their penalty.</summary>
    private struct Pair(double firstPull, double secondPull, double firstAway, double secondAway)
    {
        private double _g0 = firstPull * firstAway;
        private double _g1 = secondPull * secondAway;
        private double _h00 = firstPull;
        private double _h01;
        private double _h11 = secondPull;

        public readonly double FirstAlone => _g0 / _h00;

        public readonly double SecondAlone => _g1 / _h11;

        public void Add(double slope, double curvature, double x0, double x1)
        {
            _g0 += slope * x0;
            _g1 += slope * x1;
            _h00 += curvature * x0 * x0;
            _h01 += curvature * x0 * x1;
            _h11 += curvature * x1 * x1;
        }

        /// <summary>Newton's step.</summary>
        public readonly (double First, double Second) Step()
        {
            double determinant = _h00 * _h11 - _h01 * _h01;
            return ((_h11 * _g0 - _h01 * _g1) / determinant, (_h00 * _g1 - _h01 * _g0) / determinant);
        }
    }
}
