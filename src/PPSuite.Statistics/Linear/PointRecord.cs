using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Statistics;

/// <summary>
/// One point's training cases, in a block for each fold and lead. A block is on (column, case), padded to whole
/// vectors. Its columns are the regressors, then the raw forecast's error and the bound's distance from the raw
/// forecast, both in units, and the case's weight. The first regressor is 1 for a case and 0 for padding or a gap.
/// </summary>
internal sealed class PointRecord
{
    public const int FurtherColumns = 3;
    public const float LeastLogScale = -5;
    public const float MostLogScale = 3;

    // In units. It stands in for no bound at all.
    private const float FarthestBound = -1e3f;

    // The CRPS's expected curvatures under a standard normal forecast.
    private const float LocationCurvature = 0.564f;
    private const float LogScaleCurvature = 0.35f;

    // Curvature falls where most of the mass is censored, but not to zero.
    private const float LeastWetShare = 0.05f;

    private readonly float[][] _blocks;
    private readonly int _count;

    private PointRecord(int point, int count, int[] foldSizes, int leads)
    {
        Point = point;
        _count = count;
        _blocks = new float[foldSizes.Length * leads][];
        for (int cell = 0; cell < _blocks.Length; cell++)
        {
            int vectors = (foldSizes[cell / leads] + V.Count - 1) / V.Count;
            _blocks[cell] = new float[vectors * V.Count * Columns];
        }
    }

    public int Point { get; }

    public int Cases => _blocks.Sum(block => (int)TensorPrimitives.Sum(Column(block, 0)));

    public double Weight => _blocks.Sum(block => (double)TensorPrimitives.Sum(Column(block, WeightColumn)));

    private int ErrorColumn => _count;

    private int BoundColumn => _count + 1;

    private int WeightColumn => _count + 2;

    private int Columns => _count + FurtherColumns;

    public static PointRecord[] Read(
        TrainingContext context,
        Regressors regressors,
        WorkingScale scale,
        PointRange points
    )
    {
        ITrainingData data = context.Data;
        int[] folds = Calendar.FoldsOf(data.Cycles);
        int[] CyclesIn(int fold) => [.. Enumerable.Range(0, folds.Length).Where(cycle => folds[cycle] == fold)];
        int[][] cyclesByFold = [.. Enumerable.Range(0, Calendar.Folds).Select(CyclesIn)];
        int[] sizes = [.. cyclesByFold.Select(cycles => cycles.Length)];
        int leads = data.Leads.Count;
        PointRecord[] records =
        [
            .. Enumerable
                .Range(0, points.Count)
                .Select(i => new PointRecord(points[i], regressors.Count, sizes, leads)),
        ];
        Parallel.For(0, Calendar.Folds * leads, cell =>
        {
            float[][] blocks = [.. records.Select(record => record._blocks[cell])];
            Fill(blocks, context, regressors, scale, points, cyclesByFold[cell / leads], cell % leads);
        });
        return records;
    }

    /// <summary>
    /// Subtracts the point's own mean from the first <paramref name="varying"/> inputs after the intercept, and returns
    /// those means.
    /// </summary>
    public float[] Centre(int varying)
    {
        int cases = Math.Max(Cases, 1);
        var centres = new float[varying];
        for (int input = 0; input < varying; input++)
        {
            int column = 1 + input;
            centres[input] = _blocks.Sum(block => TensorPrimitives.Sum(Column(block, column))) / cases;
            Subtract(column, centres[input]);
        }

        return centres;
    }

    /// <summary>Makes the errors relative to a prior guess of the point's bias.</summary>
    public void RemoveBias(float bias)
    {
        Subtract(ErrorColumn, bias);
        Subtract(BoundColumn, bias);
    }

    /// <summary>
    /// One step of Fisher scoring: the CRPS of each block as quadratics in the coefficients of location and of log
    /// scale, about the coefficients that did not see that block's fold. <paramref name="constants"/> are further
    /// regressors that do not vary. The first step is least squares, which finds a large bias at once.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Expansion Expand(
        CrpsKernel kernel,
        double[] location,
        double[] logScale,
        float[] constants,
        double doubt,
        bool first
    )
    {
        int k = _count + constants.Length;
        int size = Quadratic.Size(k);
        var expansion = new Expansion(new double[_blocks.Length * size], new double[_blocks.Length * size]);
        const int ScratchColumns = 5;
        var scratch = new float[ScratchColumns * _blocks.Max(Rows)];
        for (int cell = 0; cell < _blocks.Length; cell++)
        {
            float[] block = _blocks[cell];
            int rows = Rows(block);
            Span<float> mu = scratch.AsSpan(0, rows);
            Span<float> eta = scratch.AsSpan(rows, rows);
            Span<float> muWeight = scratch.AsSpan(2 * rows, rows);
            Span<float> etaWeight = scratch.AsSpan(3 * rows, rows);
            Span<float> weighted = scratch.AsSpan(4 * rows, rows);
            Combine(block, location.AsSpan(cell * k, k), constants, mu);
            Combine(block, logScale.AsSpan(cell * k, k), constants, eta);

            // The location μ and the log scale η are replaced by the weighted responses of the next fit.
            V total = V.Zero;
            for (int i = 0; i < rows; i += V.Count)
            {
                V present = new(block, WeightColumn * rows + i);
                V y = new(block, ErrorColumn * rows + i);
                V bound = new(block, BoundColumn * rows + i);
                V m = new(mu[i..]);
                V e = Vector.Clamp(new V(eta[i..]), new(LeastLogScale), new(MostLogScale));
                V sigma = Vector.Exp(e);
                (V crps, V byLocation, V byLogScale, V wet) = kernel.At(m, sigma, y, bound);
                total += present * crps;

                V share = present * Vector.Max(wet, new(LeastWetShare));
                V hMu = LocationCurvature * share / sigma;
                V hEta = LogScaleCurvature * share * sigma;
                V muResponse = first ? hMu * y : hMu * m - present * byLocation;
                V etaResponse = first ? hEta * e : hEta * e - present * byLogScale;
                hMu.CopyTo(muWeight[i..]);
                hEta.CopyTo(etaWeight[i..]);
                muResponse.CopyTo(mu[i..]);
                etaResponse.CopyTo(eta[i..]);
            }

            expansion.Crps += Vector.Sum(total);
            Accumulate(block, muWeight, mu, constants, weighted, expansion.Location.AsSpan(cell * size, size));
            Accumulate(block, etaWeight, eta, constants, weighted, expansion.LogScale.AsSpan(cell * size, size));

            // A ridge in proportion to each slope's own evidence. Every level of the fit then shares it.
            for (int slope = 1; slope < _count; slope++)
            {
                int diagonal = cell * size + slope * k + slope;
                expansion.Location[diagonal] *= 1 + doubt;
                expansion.LogScale[diagonal] *= 1 + doubt;
            }
        }

        return expansion;
    }

    /// <summary>Fills the points' blocks of one fold and lead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fill(
        float[][] blocks,
        TrainingContext context,
        Regressors regressors,
        WorkingScale scale,
        PointRange points,
        int[] cycles,
        int lead
    )
    {
        ITrainingData data = context.Data;
        int count = regressors.Count;
        int rows = blocks[0].Length / (count + FurtherColumns);
        var harmonics = new float[count - 1 - regressors.Varying];
        for (int row = 0; row < cycles.Length; row++)
        {
            float[][] inputs = regressors.Read(data, cycles[row], lead, points);
            ReadOnlySpan<float> truth = data.Truth(cycles[row], lead);
            float weight = (float)context.WeightOf(data.Cycles[cycles[row]]);
            regressors.Harmonics(data.Cycles[cycles[row]], data.Leads[lead], harmonics);
            for (int i = 0; i < blocks.Length; i++)
            {
                float rawMean = inputs[0][i];
                float error = scale.Forward(truth[points[i]]) - rawMean;
                if (float.IsNaN(error))
                {
                    continue;
                }

                float[] block = blocks[i];
                block[row] = 1;
                block[(count + 2) * rows + row] = weight;
                for (int input = 0; input < inputs.Length; input++)
                {
                    block[(1 + input) * rows + row] = regressors.Standardise(input, inputs[input][i]);
                }

                for (int harmonic = 0; harmonic < harmonics.Length; harmonic++)
                {
                    block[(1 + inputs.Length + harmonic) * rows + row] = harmonics[harmonic];
                }

                block[count * rows + row] = error / regressors.Unit;
                block[(count + 1) * rows + row] = MathF.Max((scale.Lower - rawMean) / regressors.Unit, FarthestBound);
            }
        }
    }

    private int Rows(float[] block) => block.Length / Columns;

    private Span<float> Column(float[] block, int column) => block.AsSpan(column * Rows(block), Rows(block));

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

    /// <summary>
    /// Writes the normal equations of a weighted fit. Those of a constant are multiples of the intercept's.
    /// </summary>
    private void Accumulate(
        float[] block,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<float> response,
        float[] constants,
        Span<float> weighted,
        Span<double> quadratic
    )
    {
        int k = _count + constants.Length;
        for (int i = 0; i < _count; i++)
        {
            TensorPrimitives.Multiply(weights, Column(block, i), weighted);
            quadratic[k * k + i] = TensorPrimitives.Dot(response, Column(block, i));
            for (int j = 0; j <= i; j++)
            {
                quadratic[i * k + j] = TensorPrimitives.Dot(weighted, Column(block, j));
                quadratic[j * k + i] = quadratic[i * k + j];
            }
        }

        for (int i = _count; i < k; i++)
        {
            float constant = constants[i - _count];
            quadratic[k * k + i] = constant * quadratic[k * k];
            for (int j = 0; j <= i; j++)
            {
                quadratic[i * k + j] = constant * quadratic[j * k];
                quadratic[j * k + i] = quadratic[i * k + j];
            }
        }
    }
}
