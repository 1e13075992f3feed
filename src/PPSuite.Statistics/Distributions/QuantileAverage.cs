using System.Numerics.Tensors;

namespace PPSuite.Statistics;

/// <summary>
/// The weighted mean of several quantile functions (Vincentization). Weights are positive and sum to one. The mass on a
/// bound is the weighted mean of the parts' masses, and only what lies between the bounds is averaged so. Otherwise the
/// mean would be wet wherever any part is.
/// </summary>
internal sealed class QuantileAverage : DistributionForecast
{
    // Levels stay this far inside a part's own range, where its quantiles are finite.
    private const double Margin = 1e-7;
    private readonly IReadOnlyList<DistributionForecast> _parts;
    private readonly IReadOnlyList<double> _weights;
    private readonly Quantity _quantity;

    // On (point, part).
    private readonly Lazy<Masses[]> _masses;

    public QuantileAverage(IReadOnlyList<DistributionForecast> parts, IReadOnlyList<double> weights, Quantity quantity)
        : base(parts[0].Points)
    {
        _parts = parts;
        _weights = weights;
        _quantity = quantity;
        _masses = new(FindMasses);
    }

    /// <summary>
    /// Where they are set, these on (part, point) stand in place of the weights. A part may be missing where it has
    /// none.
    /// </summary>
    public float[][]? PointWeights { get; init; }

    private bool MayHaveMass => _quantity.HasMassAtLower || _quantity.Upper is not null;

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        if (!MayHaveMass && PointWeights is not null)
        {
            AverageByPoint(levels, firstPoint, into);
            return;
        }

        if (!MayHaveMass)
        {
            AveragePlainly(levels, firstPoint, into);
            return;
        }

        for (int index = 0; index * levels.Length < into.Length; index++)
        {
            AverageBetweenBounds(levels, firstPoint + index, into.Slice(index * levels.Length, levels.Length));
        }
    }

    public override double Cdf(int point, double value) =>
        _quantity.HasMassAtLower && value == _quantity.Lower ? MeanMasses(point).Lower : base.Cdf(point, value);

    private void AveragePlainly(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        // Averaging the differences from the first part keeps a bound that all parts sit on exact.
        var first = new float[into.Length];
        var other = new float[into.Length];
        _parts[0].Quantiles(levels, firstPoint, first);
        into.Clear();
        for (int part = 1; part < _parts.Count; part++)
        {
            _parts[part].Quantiles(levels, firstPoint, other);
            TensorPrimitives.Subtract(other, first, other);
            TensorPrimitives.MultiplyAdd(other, (float)_weights[part], into, into);
        }

        TensorPrimitives.Add(into, first, into);
    }

    private double WeightOf(int part, int point) => PointWeights?[part][point] ?? _weights[part];

    private void AverageByPoint(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        var own = new float[into.Length];
        var isServed = new bool[into.Length / levels.Length];
        into.Clear();
        for (int part = 0; part < _parts.Count; part++)
        {
            ReadOnlySpan<float> weights = PointWeights![part].AsSpan(firstPoint, isServed.Length);
            _parts[part].Quantiles(levels, firstPoint, own);
            for (int index = 0; index < weights.Length; index++)
            {
                if (weights[index] > 0)
                {
                    Span<float> sum = into.Slice(index * levels.Length, levels.Length);
                    TensorPrimitives.MultiplyAdd(
                        own.AsSpan(index * levels.Length, levels.Length),
                        weights[index],
                        sum,
                        sum
                    );
                    isServed[index] = true;
                }
            }
        }

        for (int index = 0; index < isServed.Length; index++)
        {
            if (!isServed[index])
            {
                into.Slice(index * levels.Length, levels.Length).Fill(float.NaN);
            }
        }
    }

    private void AverageBetweenBounds(ReadOnlySpan<double> levels, int point, Span<float> into)
    {
        Masses mean = MeanMasses(point);
        if (double.IsNaN(mean.Between))
        {
            into.Fill(float.NaN);
            return;
        }

        var ownLevels = new double[levels.Length];
        var quantiles = new float[levels.Length];
        into.Clear();
        for (int part = 0; part < _parts.Count; part++)
        {
            Masses own = _masses.Value[point * _parts.Count + part];
            if (WeightOf(part, point) == 0 || own.Between <= 0 || mean.Between <= 0)
            {
                continue;
            }

            for (int i = 0; i < levels.Length; i++)
            {
                double share = Math.Clamp((levels[i] - mean.Lower) / mean.Between, 0, 1);
                ownLevels[i] = Math.Clamp(own.Lower + share * own.Between, Margin, 1 - Margin);
            }

            // A part counts here by its own chance of lying between the bounds.
            _parts[part].Quantiles(ownLevels, point, quantiles);
            TensorPrimitives.MultiplyAdd(
                quantiles,
                (float)(WeightOf(part, point) * own.Between / mean.Between),
                into,
                into
            );
        }

        for (int i = 0; i < levels.Length; i++)
        {
            if (levels[i] <= mean.Lower)
            {
                into[i] = (float)_quantity.Lower!;
            }
            else if (levels[i] > 1 - mean.Upper)
            {
                into[i] = (float)_quantity.Upper!;
            }
        }
    }

    private Masses MeanMasses(int point)
    {
        double lower = 0;
        double upper = 0;
        double total = 0;
        for (int part = 0; part < _parts.Count; part++)
        {
            Masses own = _masses.Value[point * _parts.Count + part];
            double weight = WeightOf(part, point);
            if (weight > 0)
            {
                lower += weight * own.Lower;
                upper += weight * own.Upper;
                total += weight;
            }
        }

        return new(lower / total, upper / total);
    }

    private Masses[] FindMasses()
    {
        var masses = new Masses[Points * _parts.Count];
        for (int at = 0; at < masses.Length; at++)
        {
            (int point, int part) = Math.DivRem(at, _parts.Count);
            double lower = _quantity.Lower is { } least ? _parts[part].Cdf(point, least) : 0;
            double upper = _quantity.Upper is { } most
                ? 1 - _parts[part].Cdf(point, float.BitDecrement((float)most))
                : 0;
            masses[at] = new(lower, upper);
        }

        return masses;
    }

    /// <summary>The probabilities of lying on each bound.</summary>
    private readonly record struct Masses(double Lower, double Upper)
    {
        public double Between => 1 - Lower - Upper;
    }
}
