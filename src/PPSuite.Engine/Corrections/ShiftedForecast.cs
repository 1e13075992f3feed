using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// A forecast that is moved, and narrowed about its median, on the working scale. No rain stays no rain, unless it has
/// dry scales.
/// </summary>
internal sealed class ShiftedForecast(
    DistributionForecast original,
    WorkingScale scale,
    float[] medians,
    float[] shifts,
    float[] factors
) : DistributionForecast(original.Points)
{
    private const double MostDryShare = 0.9999;

    private readonly bool _isUnbounded = scale.Quantity is { Lower: null, Upper: null };

    /// <summary>NaN where no value is dry.</summary>
    private readonly float _mostDry = scale.Quantity is { HasMassAtLower: true, Lower: { } lower }
        ? (float)lower
        : float.NaN;

    public static Forecast Of(
        Forecast forecast,
        WorkingScale scale,
        float[] medians,
        float[] shifts,
        float[] factors,
        float[]? dryScales = null
    )
    {
        var shifted = new ShiftedForecast(forecast.AsDistribution(), scale, medians, shifts, factors)
        {
            DryScales = dryScales,
        };
        return forecast is MemberForecast members ? shifted.Move(members) : shifted;
    }

    /// <summary>
    /// Zero, or for each point the scale by which no rain is ranked below the bound, so that a shift can lift it.
    /// </summary>
    public float[]? DryScales { get; init; }

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        original.Quantiles(levels, firstPoint, into);
        for (int index = 0; index * levels.Length < into.Length; index++)
        {
            int point = firstPoint + index;
            if (!IsUnchanged(point))
            {
                Move(levels, into.Slice(index * levels.Length, levels.Length), point);
            }
        }
    }

    public override void Moments(int firstPoint, Span<float> means, Span<float> deviations)
    {
        original.Moments(firstPoint, means, deviations);
        for (int index = 0; index < means.Length; index++)
        {
            int point = firstPoint + index;
            if (IsUnchanged(point))
            {
                continue;
            }

            if (_isUnbounded)
            {
                means[index] = Move(means[index], point);
                deviations[index] *= factors[point];
            }
            else
            {
                base.Moments(point, means.Slice(index, 1), deviations.Slice(index, 1));
            }
        }
    }

    public override double Cdf(int point, double value)
    {
        if (IsUnchanged(point))
        {
            return original.Cdf(point, value);
        }

        if (_isUnbounded)
        {
            return original.Cdf(point, medians[point] + (value - medians[point] - shifts[point]) / factors[point]);
        }

        return base.Cdf(point, value);
    }

    private bool IsUnchanged(int point) => shifts[point] == 0 && factors[point] == 1;

    private MemberForecast Move(MemberForecast members)
    {
        int[] changed = [.. Enumerable.Range(0, Points).Where(point => !IsUnchanged(point))];
        float[] values = LargeArrays.Uncleared(members.Members * Points);
        for (int member = 0; member < members.Members; member++)
        {
            Span<float> own = values.AsSpan(member * Points, Points);
            members.Member(member).CopyTo(own);
            foreach (int point in changed)
            {
                own[point] = Move(own[point], point);
            }
        }

        return new(values, members.Members);
    }

    private void Move(ReadOnlySpan<double> levels, Span<float> quantiles, int point)
    {
        if (_isUnbounded)
        {
            TensorPrimitives.Multiply(quantiles, factors[point], quantiles);
            TensorPrimitives.Add(quantiles, medians[point] * (1 - factors[point]) + shifts[point], quantiles);
            return;
        }

        float dryScale = DryScales?[point] ?? 0;
        int done = dryScale > 0 ? 0 : MoveWholeVectors(quantiles, point);
        for (int level = done; level < levels.Length; level++)
        {
            bool isLifted = dryScale > 0 && IsDry(quantiles[level]);
            quantiles[level] = isLifted ? Lift(levels[level], point, dryScale) : Move(quantiles[level], point);
        }
    }

    /// <returns>How many of the first values it has moved, as <see cref="Move(float, int)"/> would.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MoveWholeVectors(Span<float> values, int point)
    {
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<float> median = new(medians[point]);
        Vector<float> movedMedian = new(medians[point] + shifts[point]);
        foreach (ref Vector<float> some in vectors)
        {
            Vector<float> moved = scale.Back(movedMedian + factors[point] * (scale.Forward(some) - median));
            some = Vector.ConditionalSelect(Vector.LessThanOrEqual(some, new(_mostDry)), some, moved);
        }

        return vectors.Length * Vector<float>.Count;
    }

    /// <summary>The drier a level is, the larger the shift that it takes to make it wet.</summary>
    private float Lift(double level, int point, float dryScale)
    {
        double dryShare = Math.Max(Math.Min(original.Cdf(point, scale.Quantity.Lower!.Value), MostDryShare), level);
        double depth = dryScale * (Family.Normal.Quantile(dryShare) - Family.Normal.Quantile(level));
        return scale.Back(Moved(scale.Lower, point) - (float)Math.Max(depth, 0));
    }

    private bool IsDry(float value) => value <= _mostDry;

    private float Moved(float working, int point) =>
        medians[point] + shifts[point] + factors[point] * (working - medians[point]);

    private float Move(float value, int point) => IsDry(value) ? value : scale.Back(Moved(scale.Forward(value), point));
}
