using System.Runtime.CompilerServices;

namespace PPSuite.Baselines;

/// <summary>
/// The coefficients of <c>mbm</c>: the mean m moves by <c>Shift</c> + <c>Slope</c> (m - <c>Centre</c>), and departures from it grow by
/// <c>Gain</c> + <c>Added</c> / (s + <c>Floor</c>). The floor keeps an ensemble with no spread finite.
/// </summary>
internal readonly record struct Stretch(float Shift, float Slope, float Gain, float Added, float Centre, float Floor)
{
    public const int Size = 6;

    public static Stretch From(ReadOnlySpan<float> values) => new(values[0], values[1], values[2], values[3], values[4], values[5]);

    /// <summary>A member with no precipitation stays dry, so that the map keeps its true zeros.</summary>
    public static float Bounded(Quantity quantity, float raw, float corrected) => quantity.HasMassAtLower && raw <= quantity.Lower ? (float)quantity.Lower : quantity.Clip(corrected);

    public (float Mean, float Gain) At(float mean, float deviation) => (mean + Shift + Slope * (mean - Centre), Gain + Added / ((float.IsNaN(deviation) ? 0 : deviation) + Floor));

    public void CopyTo(Span<float> into) => ((ReadOnlySpan<float>)[Shift, Slope, Gain, Added, Centre, Floor]).CopyTo(into);
}

/// <summary>The cases of one point and lead. Each has the members that are there, sorted.</summary>
internal sealed class MemberCases : List<(float Observed, float Mean, float Deviation, float[] Members)>
{
    public static MemberCases[] Read(ITrainingData data, int lead, PointRange points)
    {
        MemberCases[] all = [.. Enumerable.Range(0, points.Count).Select(_ => new MemberCases())];
        Parallel.For(0, points.Count, i =>
        {
            var buffer = new float[data.Members(0)];
            for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
            {
                (float observed, RunningMoments moments) = (data.Truth(cycle, lead)[points[i]], default);
                for (int member = 0; member < buffer.Length && !float.IsNaN(observed); member++)
                {
                    moments.Add(buffer[moments.Count] = data.Field(cycle, lead, 0, member)[points[i]]);
                }

                if (moments.Count > 0)
                {
                    buffer.AsSpan(0, (int)moments.Count).Sort();
                    all[i].Add((observed, (float)moments.Mean, (float)moments.Deviation, buffer[..(int)moments.Count]));
                }
            }
        });
        return all;
    }
}

/// <summary>Minimum ensemble CRPS for one lead: a pooled fit, and fits for each point that are shrunk towards it.</summary>
internal sealed class MemberFit
{
    // The pull towards the pooled fit, as a number of cases: light on the bias, which differs most from point to point.
    private const double ShiftPrior = 2, OtherPrior = 40;

    private readonly Quantity _quantity;
    private readonly float _unit, _range, _spread;

    public MemberFit(Quantity quantity, MemberCases[] sample)
    {
        (RunningMoments errors, RunningMoments means, RunningMoments spreads) = (default, default, default);
        var all = new MemberCases();
        all.AddRange(sample.SelectMany(cases => cases));
        foreach ((float observed, float mean, float deviation, _) in all)
        {
            errors.Add(observed - mean);
            means.Add(mean);
            spreads.Add(deviation);
        }

        (_quantity, _unit, _range, _spread) = (quantity, (float)errors.Divisor, (float)means.Divisor, (float)(spreads.Mean + 0.05 * errors.Divisor));
        var start = new Stretch(0, 0, 1, 0, (float)means.Mean, 0.02f * _unit);
        Pooled = Descend(all, quantity.HasMassAtLower ? start : start with { Shift = (float)errors.Mean }, start, 0.01, 60);
    }

    public Stretch Pooled { get; }

    public Stretch Local(MemberCases cases)
    {
        if (cases.Count == 0)
        {
            return Pooled;
        }

        float centre = cases.Average(each => each.Mean), bias = cases.Average(each => each.Observed - each.Mean);
        Stretch prior = Pooled with { Shift = Pooled.Shift + Pooled.Slope * (centre - Pooled.Centre), Centre = centre };
        return Descend(cases, _quantity.HasMassAtLower ? prior : prior with { Shift = float.Lerp(prior.Shift, bias, (float)(cases.Count / (cases.Count + ShiftPrior))) }, prior, 1, 16);
    }

    /// <summary>
    /// The CRPS of sorted members is twice their mean pinball loss, which gives its gradient. Each step is scaled by the curvature that a
    /// normal forecast would have, and steps shrink because the loss has corners.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Stretch Descend(MemberCases cases, Stretch at, Stretch prior, double pull, int steps)
    {
        (float lower, float dry) = ((float)(_quantity.Lower ?? double.NegativeInfinity), _quantity.HasMassAtLower ? (float)_quantity.Lower! : float.NegativeInfinity);
        double prior0 = pull * ShiftPrior * 0.56 / _unit, prior1 = pull * OtherPrior * 0.56 / _unit;
        for (int step = 0; step < steps; step++)
        {
            var mean = new Pair(prior0, prior1 * _range * _range, at.Shift - prior.Shift, at.Slope - prior.Slope);
            var gain = new Pair(prior1 / 2 * _spread * _spread, prior1 / 2, at.Gain - prior.Gain, at.Added - prior.Added);
            foreach ((float observed, float m, float s, float[] members) in cases)
            {
                ((float centre, float gamma), float byCentre, float byGamma, int free) = (at.At(m, s), 0, 0, 0);
                for (int i = 0; i < members.Length; i++)
                {
                    float value = centre + gamma * (members[i] - m), slope = (value > observed ? 1 : 0) - (i + 0.5f) / members.Length;
                    (byCentre, byGamma, free) = members[i] > dry && value > lower ? (byCentre + slope, byGamma + slope * (members[i] - m), free + 1) : (byCentre, byGamma, free);
                }

                double curvature = 0.56 * (free + 0.5) / members.Length / Math.Max(gamma * s, 0.3 * _unit);
                mean.Add(2.0 * byCentre / members.Length, curvature, 1, m - at.Centre);
                gain.Add(2.0 * byGamma / members.Length, curvature * s * s / 2, 1, 1 / (s + at.Floor));
            }

            double rate = Math.Min(0.8, 2.0 * (steps - step) / steps);
            ((double shift, double slopeStep), (double first, double second)) = (mean.Step(), gain.Step());

            // Neither part of γ may turn negative, or members would change places. If one is at zero, the other moves alone.
            (first, second) = at.Added - rate * second < 0 ? (gain.FirstAlone, double.MaxValue) : at.Gain - rate * first < 0 ? (double.MaxValue, gain.SecondAlone) : (first, second);
            at = at with
            {
                Shift = (float)(at.Shift - rate * shift),
                Slope = (float)(at.Slope - rate * slopeStep),
                Gain = (float)Math.Max(at.Gain - rate * first, 0),
                Added = (float)Math.Max(at.Added - rate * second, 0),
            };
        }

        return at;
    }

    /// <summary>The gradient and curvature in two coefficients, starting from those of their penalty.</summary>
    private struct Pair(double firstPull, double secondPull, double firstAway, double secondAway)
    {
        private double _g0 = firstPull * firstAway, _g1 = secondPull * secondAway, _h00 = firstPull, _h01, _h11 = secondPull;

        public readonly double FirstAlone => _g0 / _h00;

        public readonly double SecondAlone => _g1 / _h11;

        public void Add(double slope, double curvature, double x0, double x1) =>
            (_g0, _g1, _h00, _h01, _h11) = (_g0 + slope * x0, _g1 + slope * x1, _h00 + curvature * x0 * x0, _h01 + curvature * x0 * x1, _h11 + curvature * x1 * x1);

        public readonly (double, double) Step() => ((_h11 * _g0 - _h01 * _g1) / (_h00 * _h11 - _h01 * _h01), (_h00 * _g1 - _h01 * _g0) / (_h00 * _h11 - _h01 * _h01));
    }
}
