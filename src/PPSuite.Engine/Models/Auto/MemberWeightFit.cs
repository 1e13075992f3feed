using System.Numerics.Tensors;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Which members tend to be right: a ridge regression of the ensemble mean's error on each member's departure from that
/// mean.
/// </summary>
internal sealed class MemberWeightFit
{
    private const int MostMembers = 200;
    private const long MostOperations = 300_000_000;

    // The penalty counts in days, because the errors of one day are much alike.
    private const int PenaltyDaysPerMember = 4;

    private readonly ITrainingData _data;
    private readonly WorkingScale _scale;
    private readonly double[] _departures;
    private readonly int[] _folds;
    private readonly double[][] _byFold;
    private readonly int _stride;
    private int _cases;

    public MemberWeightFit(ITrainingData data, WorkingScale scale)
    {
        int members = data.Members(0) <= MostMembers ? data.Members(0) : 1;
        _data = data;
        _scale = scale;
        _departures = new double[members];
        _folds = Calendar.FoldsOf(data.Cycles);
        _byFold = [.. Enumerable.Range(0, Calendar.Folds).Select(_ => new double[Quadratic.Size(members)])];
        _stride = (int)Math.Max(TrainingCost.CellsOf(data) * members * members / MostOperations, 1);
    }

    /// <summary>A missing member counts as the mean.</summary>
    public static float Departure(float member, float mean) => float.IsNaN(member) ? 0 : member - mean;

    public void Add(int cycle, int lead, float[] means)
    {
        if (_departures.Length == 1)
        {
            return;
        }

        for (int point = 0; point < means.Length; point++)
        {
            float error = _scale.Forward(_data.Truth(cycle, lead)[point]) - means[point];
            if (float.IsNaN(error))
            {
                continue;
            }

            if (_cases % _stride == 0)
            {
                for (int member = 0; member < _departures.Length; member++)
                {
                    _departures[member] = Departure(
                        _scale.Forward(_data.Field(cycle, lead, 0, member)[point]),
                        means[point]
                    );
                }

                Quadratic.AddCase(_byFold[_folds[cycle]], _departures, error, 1);
            }

            _cases++;
        }
    }

    /// <summary>
    /// For each cycle, the weights that did not see its fold. With any others, a method would take their fit to its
    /// held-out errors for skill.
    /// </summary>
    public float[][] SolveByCycle()
    {
        float[][] byFold = [.. Enumerable.Range(0, Calendar.Folds).Select(fold => Solve(leftOut: fold))];
        return [.. _folds.Select(fold => byFold[fold])];
    }

    public float[] Solve(int? leftOut = null)
    {
        int members = _departures.Length;
        var quadratic = new double[Quadratic.Size(members)];
        foreach (double[] fold in _byFold.Where((_, fold) => fold != leftOut))
        {
            TensorPrimitives.Add(quadratic, fold, quadratic);
        }

        double variance = Enumerable.Range(0, members).Average(member => quadratic[member * members + member]);
        double ridge = variance * PenaltyDaysPerMember * members / _data.Cycles.Count + 1e-9;
        var weights = new double[members];
        Quadratic.Minimise(quadratic, [.. Enumerable.Repeat(ridge, members)], weights);
        return [.. weights.Select(weight => (float)weight)];
    }
}
