using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PPSuite.Statistics;

/// <summary>
/// One point's training cases, in a block for each fold and lead. A block is on (column, case), padded to whole vectors.
/// Its columns are the regressors, then the raw forecast's error and the bound's distance from the raw forecast, both in units.
/// The first regressor is 1 for a case and 0 for padding or a gap.
/// </summary>
internal sealed class PointRecord
{
    public const float LeastLogScale = -5, MostLogScale = 3;

    private readonly float[][] _blocks;
    private readonly int _count;

    private PointRecord(int point, int count, int[] foldSizes, int leads)
    {
        (Point, _count, int width) = (point, count, Vector<float>.Count);
        _blocks = [.. foldSizes.SelectMany(size => Enumerable.Range(0, leads).Select(_ => new float[(size + width - 1) / width * width * (count + 2)]))];
    }

    public int Point { get; }

    public int Cases => _blocks.Sum(block => (int)TensorPrimitives.Sum(Column(block, 0)));

    public static PointRecord[] Read(ITrainingData data, Regressors regressors, WorkingScale scale, PointRange points)
    {
        int[] folds = Calendar.FoldsOf(data.Cycles);
        int[][] cyclesByFold = [.. Enumerable.Range(0, Calendar.Folds).Select(fold => Enumerable.Range(0, folds.Length).Where(cycle => folds[cycle] == fold).ToArray())];
        (int count, int leads, int[] sizes) = (regressors.Count, data.Leads.Count, [.. cyclesByFold.Select(cycles => cycles.Length)]);
        PointRecord[] records = [.. Enumerable.Range(0, points.Count).Select(i => new PointRecord(points[i], count, sizes, leads))];
        Parallel.For(0, Calendar.Folds * leads, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (int cell) =>
        {
            (int[] cycles, int lead) = (cyclesByFold[cell / leads], cell % leads);
            var harmonics = new float[count - 1 - regressors.Varying];
            float[][] blocks = [.. records.Select(record => record._blocks[cell])];
            for (int row = 0, rows = blocks[0].Length / (count + 2); row < cycles.Length; row++)
            {
                float[][] inputs = regressors.Read(data, cycles[row], lead, points);
                ReadOnlySpan<float> truth = data.Truth(cycles[row], lead);
                regressors.Harmonics(data.Cycles[cycles[row]], data.Leads[lead], harmonics);
                for (int i = 0; i < blocks.Length; i++)
                {
                    (float[] block, float error) = (blocks[i], scale.Forward(truth[points[i]]) - inputs[0][i]);
                    if (float.IsNaN(error))
                    {
                        continue;
                    }

                    block[row] = 1;
                    for (int column = 1; column < count; column++)
                    {
                        block[column * rows + row] = column <= inputs.Length ? regressors.Standardise(column - 1, inputs[column - 1][i]) : harmonics[column - 1 - inputs.Length];
                    }

                    block[count * rows + row] = error / regressors.Unit;
                    block[(count + 1) * rows + row] = MathF.Max((scale.Lower - inputs[0][i]) / regressors.Unit, -1e3f);
                }
            }
        });
        return records;
    }

    /// <summary>Subtracts the point's own mean from the first <paramref name="varying"/> inputs after the intercept, and returns those means.</summary>
    public float[] Centre(int varying)
    {
        int cases = Math.Max(Cases, 1);
        float[] centres = [.. Enumerable.Range(1, varying).Select(column => _blocks.Sum(block => TensorPrimitives.Sum(Column(block, column))) / cases)];
        for (int input = 0; input < varying; input++)
        {
            Subtract(input + 1, centres[input]);
        }

        return centres;
    }

    /// <summary>Makes the errors relative to a prior guess of the point's bias.</summary>
    public void RemoveBias(float bias)
    {
        Subtract(_count, bias);
        Subtract(_count + 1, bias);
    }

    /// <summary>
    /// One step of Fisher scoring: the CRPS of each block as quadratics in the coefficients of location and of log scale,
    /// about the coefficients that did not see that block's fold. <paramref name="constants"/> are further regressors that do not vary.
    /// The first step is least squares, which finds a large bias at once.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Expansion Expand(CrpsKernel kernel, double[] location, double[] logScale, float[] constants, bool first)
    {
        int k = _count + constants.Length, size = Quadratic.Size(k), width = Vector<float>.Count;
        var expansion = new Expansion(new double[_blocks.Length * size], new double[_blocks.Length * size]);
        float[] scratch = new float[5 * _blocks.Max(block => block.Length / (_count + 2))];
        for (int cell = 0; cell < _blocks.Length; cell++)
        {
            float[] block = _blocks[cell];
            int rows = block.Length / (_count + 2);
            Span<float> mu = scratch.AsSpan(0, rows), eta = scratch.AsSpan(rows, rows), muWeight = scratch.AsSpan(2 * rows, rows), etaWeight = scratch.AsSpan(3 * rows, rows);
            Combine(block, location.AsSpan(cell * k, k), constants, mu);
            Combine(block, logScale.AsSpan(cell * k, k), constants, eta);
            Vector<float> total = Vector<float>.Zero;
            for (int i = 0; i < rows; i += width)
            {
                Vector<float> present = new(block, i), y = new(block, _count * rows + i), m = new(mu[i..]);
                Vector<float> e = Vector.Clamp(new Vector<float>(eta[i..]), new(LeastLogScale), new(MostLogScale)), sigma = Vector.Exp(e);
                var (crps, byLocation, byLogScale, wet) = kernel.At(m, sigma, y, new(block, (_count + 1) * rows + i));

                // The expected curvatures under a normal forecast, less where most of the mass is censored.
                Vector<float> share = present * Vector.Max(wet, new(0.05f)), hMu = 0.564f * share / sigma, hEta = 0.35f * share * sigma;
                total += present * crps;
                hMu.CopyTo(muWeight[i..]);
                hEta.CopyTo(etaWeight[i..]);
                (first ? hMu * y : hMu * m - present * byLocation).CopyTo(mu[i..]);
                (first ? hEta * e : hEta * e - present * byLogScale).CopyTo(eta[i..]);
            }

            expansion.Crps += Vector.Sum(total);
            Accumulate(block, muWeight, mu, constants, scratch.AsSpan(4 * rows, rows), expansion.Location.AsSpan(cell * size, size));
            Accumulate(block, etaWeight, eta, constants, scratch.AsSpan(4 * rows, rows), expansion.LogScale.AsSpan(cell * size, size));
        }

        return expansion;
    }

    private Span<float> Column(float[] block, int column) => block.AsSpan(column * (block.Length / (_count + 2)), block.Length / (_count + 2));

    private void Subtract(int column, float value)
    {
        foreach (float[] block in _blocks)
        {
            TensorPrimitives.MultiplyAdd(Column(block, 0), -value, Column(block, column), Column(block, column));
        }
    }

    private void Combine(float[] block, ReadOnlySpan<double> coefficients, float[] constants, Span<float> into)
    {
        double intercept = coefficients[0];
        for (int i = 0; i < constants.Length; i++)
        {
            intercept += coefficients[_count + i] * constants[i];
        }

        into.Fill((float)intercept);
        for (int column = 1; column < _count; column++)
        {
            TensorPrimitives.MultiplyAdd(Column(block, column), (float)coefficients[column], into, into);
        }
    }

    private void Accumulate(float[] block, ReadOnlySpan<float> weights, ReadOnlySpan<float> response, float[] constants, Span<float> weighted, Span<double> quadratic)
    {
        int k = _count + constants.Length;
        for (int i = 0; i < k; i++)
        {
            if (i < _count)
            {
                TensorPrimitives.Multiply(weights, Column(block, i), weighted);
            }

            quadratic[k * k + i] = i < _count ? TensorPrimitives.Dot(response, Column(block, i)) : constants[i - _count] * quadratic[k * k];
            for (int j = 0; j <= i; j++)
            {
                quadratic[i * k + j] = quadratic[j * k + i] = i < _count ? TensorPrimitives.Dot(weighted, Column(block, j)) : constants[i - _count] * quadratic[j * k];
            }
        }
    }
}

internal sealed record Expansion(double[] Location, double[] LogScale)
{
    /// <summary>The summed CRPS on held-out folds, in units.</summary>
    public double Crps { get; set; }
}
