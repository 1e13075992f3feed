namespace PPSuite.Trees;

/// <summary>A first guess, and trees that give each case some numbers.</summary>
internal abstract class TreeModel(FirstGuess guess, byte[][] texts, int outputs) : IModel, IDisposable
{
    public const int MostCases = 400_000;

    private const int RowsAtOnce = 4096;

    protected Booster[] Boosters { get; } = Array.ConvertAll(texts, Booster.Load);

    protected LinearSpecification Specification => guess.Specification;

    /// <summary>A method whose quantiles are clipped at the bound starts from a fit that is too.</summary>
    public static LinearSpecification ClippedAtBound(ModelSetup setup)
    {
        WorkingScale scale = WorkingScale.For(setup.Quantity);
        return new(
            scale,
            scale.UsualFamily,
            setup.Quantity.Lower is null ? Bounding.Plain : Bounding.Censored,
            UsesPredictors: true
        );
    }

    public static byte[][] TextsIn(Weights weights) =>
        [.. Enumerable.Range(0, int.MaxValue).Select(NameOf).TakeWhile(weights.Contains).Select(weights.Bytes)];

    public IEnumerable<Forecast> Predict(PredictionInput input)
    {
        // A call to LightGBM costs more than a few cases do, so small leads go together.
        int points = input.Data.Domain.Count;
        int leadsAtOnce = RowsAtOnce / points;
        if (leadsAtOnce <= 1)
        {
            return input.EachLead(lead => ForecastOf(ValuesAt(input, [lead])));
        }

        return Enumerable
            .Range(0, input.Data.Leads.Count)
            .Chunk(leadsAtOnce)
            .SelectMany(leads => ValuesAt(input, leads).Chunk(points * outputs))
            .Select(ForecastOf);
    }

    public virtual void Save(Weights weights)
    {
        guess.Save(weights);
        foreach ((int index, byte[] text) in texts.Index())
        {
            weights.AddBytes(NameOf(index), text);
        }
    }

    public void Dispose() => Array.ForEach(Boosters, booster => booster.Dispose());

    /// <summary>On (case, output).</summary>
    protected abstract float[] Evaluate(GuessedCases cases);

    protected abstract Forecast ForecastOf(float[] values);

    private static string NameOf(int booster) => $"trees.{booster}";

    private float[] ValuesAt(PredictionInput input, int[] leads)
    {
        int points = input.Data.Domain.Count;
        var values = new float[leads.Length * points * outputs];
        void Fill(int block)
        {
            var range = new PointRange(block * RowsAtOnce, Math.Min(RowsAtOnce, points - block * RowsAtOnce));
            GuessedCases[] parts = [.. leads.Select(lead => guess.Read(input, lead, range))];
            float[] Joined(Func<GuessedCases, float[]> of) =>
                parts is [var only] ? of(only) : [.. parts.SelectMany(of)];
            Evaluate(new(Joined(part => part.Features), Joined(part => part.Locations), Joined(part => part.Scales)))
                .CopyTo(values, range.First * outputs);
        }

        // The first block makes the data load its fields, which the others then share.
        Fill(0);
        Parallel.For(1, (points + RowsAtOnce - 1) / RowsAtOnce, Fill);
        return values;
    }
}
