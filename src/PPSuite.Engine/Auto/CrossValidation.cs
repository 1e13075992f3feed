namespace PPSuite.Engine;

/// <summary>Each candidate's forecasts of one sample of cases, made by models that did not see those days.</summary>
internal sealed class CrossValidation
{
    private const int MostCases = 150_000, FewestCycles = 6;
    private readonly TrainingContext _context;
    private readonly (int[] Training, int[] Held)[] _folds;
    private readonly PointRange _points;

    public CrossValidation(TrainingContext context, AutoPlan plan)
    {
        (_context, ITrainingData data, int[] folds) = (context, context.Data, Calendar.FoldsOf(context.Data.Cycles));
        _points = PointRange.Sample(data.Domain, Math.Max(MostCases / (FewestCycles * plan.Folds.Length * data.Leads.Count), 20));
        int perFold = Math.Max(MostCases / (plan.Folds.Length * data.Leads.Count * _points.Count), FewestCycles);
        static int[] Some(int[] all, int most) => all.Length <= most ? all : [.. Enumerable.Range(0, most).Select(i => all[(int)((long)i * all.Length / most)])];
        _folds = [.. plan.Folds.Select(fold => Enumerable.Range(0, folds.Length).ToLookup(cycle => folds[cycle] == fold)).Select(isHeld => (Some([.. isHeld[false]], isHeld[false].Count() / plan.Stride), Some([.. isHeld[true]], perFold)))];
        (int Cycle, int Lead, int Point)[] cases = [.. _folds.SelectMany(fold => fold.Held).SelectMany(cycle => Enumerable.Range(0, data.Leads.Count).SelectMany(lead => Counted(cycle, lead).Select(point => (cycle, lead, point))))];
        Observed = [.. cases.Select(each => data.Truth(each.Cycle, each.Lead)[each.Point])];
        Weights = [.. cases.Select(each => data.Domain.Areas.Span[each.Point])];
        Days = cases.Select(each => data.Cycles[each.Cycle].Date).Distinct().Count();
    }

    public float[] Observed { get; }

    public float[] Weights { get; }

    public int Days { get; }

    /// <summary>On (case, level).</summary>
    public float[] Quantiles(Candidate candidate)
    {
        (ITrainingData data, var quantiles, int at) = (_context.Data, new float[Observed.Length * Blend.Levels.Length], 0);
        (int[] points, int[] leads) = ([.. Enumerable.Range(0, data.Domain.Count)], [.. Enumerable.Range(0, data.Leads.Count)]);
        foreach ((int index, (int[] training, int[] held)) in _folds.Index())
        {
            _context.Setup.Reporter.Progress($"Trying {candidate.Name}", (double)index / _folds.Length);
            using BlendPart part = candidate.Train(_context, new SomeCycles(data, training));
            foreach (int cycle in held)
            {
                _context.Cancellation.ThrowIfCancellationRequested();
                foreach ((int lead, Forecast forecast) in part.Predict(new() { Data = data, Cycle = cycle, TrainedPoints = points, TrainedLeads = leads, Seed = cycle }).Index())
                {
                    float[] all = forecast.QuantilesAt(Blend.Levels);
                    Array.ForEach(Counted(cycle, lead), point => Array.Copy(all, point * Blend.Levels.Length, quantiles, at++ * Blend.Levels.Length, Blend.Levels.Length));
                }
            }
        }

        _context.Setup.Reporter.Progress($"Trying {candidate.Name}", 1);
        return at == Observed.Length && at > 0 && quantiles.All(float.IsFinite) ? quantiles : throw new ArithmeticException("it left some held-out cases without a finite forecast.");
    }

    /// <summary>The sampled points that have an observation and half of their members.</summary>
    private int[] Counted(int cycle, int lead)
    {
        ITrainingData data = _context.Data;
        int least = (data.Members(0) + 1) / 2;
        return [.. Enumerable.Range(0, _points.Count).Select(i => _points[i]).Where(point => !float.IsNaN(data.Truth(cycle, lead)[point])
            && Enumerable.Range(0, data.Members(0)).Where(member => !float.IsNaN(data.Field(cycle, lead, 0, member)[point])).Skip(least - 1).Any())];
    }

    private sealed class SomeCycles(ITrainingData data, int[] cycles) : ITrainingData
    {
        public Domain Domain => data.Domain;

        public IReadOnlyList<DateTime> Cycles { get; } = [.. cycles.Select(cycle => data.Cycles[cycle])];

        public IReadOnlyList<TimeSpan> Leads => data.Leads;

        public int Variables => data.Variables;

        public int Members(int variable) => data.Members(variable);

        public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) => data.Field(cycles[cycle], lead, variable, member);

        public ReadOnlySpan<float> Truth(int cycle, int lead) => data.Truth(cycles[cycle], lead);
    }
}
