using System.Numerics.Tensors;
using PPSuite.Engine.Streams;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// One variable's errors over some cycles, at a sample of its points. Each is a normal score: where the observation
/// fell in the forecast, on the scale of a standard normal distribution.
/// </summary>
internal sealed class ErrorRecord
{
    private const int MostStations = 2000;
    private const int ClustersOnGrid = 80;

    /// <summary>A cell's own variance counts as much as that of all after so many cases.</summary>
    private const double PriorCases = 10;

    /// <summary>On a grid, points are sampled in clusters, so that some are neighbours in each direction.</summary>
    private static readonly (int Rows, int Columns)[] Cluster = [(0, 0), (0, 1), (1, 0), (0, 3), (3, 0)];

    private readonly WorkingScale _scale;

    /// <summary>Those of the cycle in hand, on (cell, member).</summary>
    private readonly float[] _anomalies;

    public ErrorRecord(VariableLayout variable, Domain domain, int cycles)
    {
        Name = variable.Name;
        Domain = domain;
        Leads = variable.Times.Leads;
        Points = PointsOf(domain);
        Pairs = CellPairs.Draw(PositionsAt(heightFactor: 0), Leads.Length);
        Scores = [.. Enumerable.Range(0, Leads.Length * Points.Length).Select(_ => Gaps(cycles))];
        _scale = WorkingScale.For(variable.Quantity);
        RawMembers = variable.RawMembers.Length;
        _anomalies = new float[HasEnsemble ? Scores.Length * RawMembers : 0];
        RawCorrelations = HasEnsemble ? [.. Pairs.Select(_ => Gaps(cycles))] : [];
    }

    public string Name { get; }

    public Domain Domain { get; }

    public TimeSpan[] Leads { get; }

    public int[] Points { get; }

    public CellPair[] Pairs { get; }

    /// <summary>For each cell, by cycle.</summary>
    public float[][] Scores { get; }

    /// <summary>For each pair, by cycle: how its raw members correlated. NaN where either had no spread.</summary>
    public float[][] RawCorrelations { get; }

    public int RawMembers { get; }

    public bool HasEnsemble => RawMembers > 1;

    public int Cycles => Scores[0].Length;

    private static int[] PointsOf(Domain domain)
    {
        (int Rows, int Columns)[] steps = domain.Rows > 1 ? Cluster : [(0, 0)];
        PointRange sample = PointRange.Sample(domain, domain.Rows > 1 ? ClustersOnGrid : MostStations);
        int Along(int point, (int Rows, int Columns) step) =>
            (point / domain.Columns + step.Rows) % domain.Rows * domain.Columns
            + (point + step.Columns) % domain.Columns;
        return
        [
            .. Enumerable.Range(0, sample.Count).SelectMany(_ => steps, (i, step) => Along(sample[i], step)).Distinct(),
        ];
    }

    public Positions PositionsAt(double heightFactor) => new(Domain, Points, heightFactor);

    public int LeadOf(int cell) => cell / Points.Length;

    public double HoursBetween(CellPair pair) => (Leads[LeadOf(pair.Second)] - Leads[LeadOf(pair.First)]).TotalHours;

    public double KilometresBetween(CellPair pair, Positions positions) =>
        positions.KilometresBetween(pair.First % Points.Length, pair.Second % Points.Length);

    public void Add(int cycle, int lead, LeadForecast forecast, float[] truth)
    {
        float[] scores = NormalScores.Of(forecast.Distribution, Points, truth);
        for (int i = 0; i < Points.Length; i++)
        {
            int cell = lead * Points.Length + i;
            Scores[cell][cycle] = scores[i];
            if (HasEnsemble && !float.IsNaN(scores[i]) && forecast.Raw.Length == RawMembers * Domain.Count)
            {
                RawAnomalies.Fill(forecast.Raw, Domain.Count, Points[i], _scale, AnomaliesOf(cell));
            }
        }
    }

    public void EndCycle(int cycle)
    {
        foreach ((CellPair pair, float[] correlations) in Pairs.Zip(RawCorrelations))
        {
            correlations[cycle] = TensorPrimitives.CosineSimilarity(AnomaliesOf(pair.First), AnomaliesOf(pair.Second));
        }

        Array.Clear(_anomalies);
    }

    /// <summary>
    /// Gives each cell unit variance. Dry days, and a forecast that is too narrow or too wide, would change it.
    /// </summary>
    public void Standardise()
    {
        (int Cases, double Squares)[] cells = Array.ConvertAll(Scores, series =>
            (series.Count(float.IsFinite), series.Where(float.IsFinite).Sum(score => (double)score * score))
        );
        double usual = cells.Sum(cell => cell.Squares) / Math.Max(cells.Sum(cell => cell.Cases), 1);
        foreach ((float[] series, (int cases, double squares)) in Scores.Zip(cells))
        {
            // Scores with no variance say nothing, and become gaps.
            TensorPrimitives.Divide(
                series,
                (float)Math.Sqrt((squares + PriorCases * usual) / (cases + PriorCases)),
                series
            );
        }
    }

    private static float[] Gaps(int count)
    {
        var gaps = new float[count];
        Array.Fill(gaps, float.NaN);
        return gaps;
    }

    private Span<float> AnomaliesOf(int cell) => _anomalies.AsSpan(cell * RawMembers, RawMembers);
}
