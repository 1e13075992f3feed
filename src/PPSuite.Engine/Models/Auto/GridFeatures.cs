using System.Numerics.Tensors;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Predictors on a grid with rows: the forecast's neighbourhoods at several scales, and each point's climate. All are
/// on the working scale.
/// </summary>
internal sealed class GridFeatures(ModelSetup setup, float[] usual, float[] observed)
{
    private const int ScaleOfWetShare = 2;

    /// <summary>Standard deviations, in cells.</summary>
    private static readonly int[] Scales = [1, 2, 4];

    private readonly float[] _forecastClimate = Blur(usual, setup.Domain, 1);
    private readonly float[] _observedClimate = Blur(observed, setup.Domain, 1);

    public float[] Observed => observed;

    public IEnumerable<Quantity> Quantities
    {
        get
        {
            string[] names =
            [
                .. Scales.Select(cells => $"within {cells}"),
                "forecast climate",
                "observed climate",
                .. IsAmount ? new[] { "wet share" } : [],
            ];
            return names.Select(name => new Quantity($"context {name}", "1"));
        }
    }

    private bool IsAmount => setup.Quantity.HasMassAtLower;

    /// <returns>The features on (feature, point).</returns>
    public float[] Derive(float[] means)
    {
        // Terrain would dominate the neighbourhoods of a temperature, so they are of its anomaly.
        float[] field = IsAmount ? means : [.. means.Zip(usual, (mean, climate) => mean - climate)];
        List<float> features = [];
        foreach (int cells in Scales)
        {
            float[] around = Blur(field, setup.Domain, cells);
            TensorPrimitives.Subtract(around, field, around);
            features.AddRange(around);
        }

        features.AddRange(_forecastClimate);
        features.AddRange(_observedClimate);
        if (IsAmount)
        {
            features.AddRange(
                Blur(
                    Array.ConvertAll(means, mean => float.IsNaN(mean) ? mean : Math.Sign(mean)),
                    setup.Domain,
                    ScaleOfWetShare
                )
            );
        }

        return [.. features];
    }

    /// <summary>A Gaussian mean of the points that are there.</summary>
    private static float[] Blur(float[] field, Domain domain, int cells)
    {
        float[] taps =
        [
            .. Enumerable.Range(0, 3 * cells + 1).Select(step => MathF.Exp(-0.5f * step * step / cells / cells)),
        ];
        float[] sums = Convolve(Array.ConvertAll(field, value => float.IsNaN(value) ? 0 : value), domain, taps);
        float[] weights = Convolve(Array.ConvertAll(field, value => float.IsNaN(value) ? 0 : 1f), domain, taps);
        TensorPrimitives.Divide(sums, weights, sums);
        return sums;
    }

    private static float[] Convolve(float[] field, Domain domain, float[] taps)
    {
        int columns = domain.Columns;
        int reach = taps.Length - 1;
        var down = new float[field.Length];
        for (int step = -Math.Min(reach, domain.Rows - 1); step <= Math.Min(reach, domain.Rows - 1); step++)
        {
            Span<float> target = down.AsSpan(Math.Max(-step, 0) * columns, field.Length - Math.Abs(step) * columns);
            TensorPrimitives.MultiplyAdd(
                field.AsSpan(Math.Max(step, 0) * columns, target.Length),
                taps[Math.Abs(step)],
                target,
                target
            );
        }

        var across = new float[field.Length];
        var padded = new float[columns + 2 * reach];
        for (int first = 0; first < field.Length; first += columns)
        {
            for (int at = 0; at < padded.Length; at++)
            {
                int column = at - reach;
                bool isThere = domain.WrapsInLongitude || (column >= 0 && column < columns);
                padded[at] = isThere ? down[first + (column + reach * columns) % columns] : 0;
            }

            Span<float> row = across.AsSpan(first, columns);
            for (int step = -reach; step <= reach; step++)
            {
                TensorPrimitives.MultiplyAdd(padded.AsSpan(reach + step, columns), taps[Math.Abs(step)], row, row);
            }
        }

        return across;
    }
}
