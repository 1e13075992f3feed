namespace PPSuite.Learning;

/// <summary>
/// The cases that have an observation, and the cycle of each. A case's first guess comes from a linear fit that did not
/// see its fold, and so has the errors that it will have in use.
/// </summary>
internal sealed record TrainingRows(CaseTable Table, List<int> Cycles)
{
    private const long MostValues = 160_000_000;

    // Two indices of 64 bits.
    private const int ValuesOfIndices = 4;

    public static TrainingRows Gather(StationModel model, TrainingContext context, int[] folds)
    {
        ITrainingData data = context.Data;
        InputShape shape = model.Shape;
        int points = data.Domain.Count;
        int groups = data.Leads.Count / shape.Span;
        long all = (long)data.Cycles.Count * groups * points;
        long capacity = Math.Min(all, MostValues / ValuesInRow(shape, data.Members(0)));
        if (capacity < all)
        {
            context.Setup.Reporter.Info(
                $"To bound memory, the network trains on a random {(double)capacity / all:P0} of the cases. "
                    + "Its linear first guess uses all."
            );
        }

        var rows = new TrainingRows(new(model.Features, shape, data.Members(0), (int)capacity), []);
        var random = new Random(context.Setup.Seed);
        float[][] places = model.Features.Places(data.Domain);
        var observed = new float[shape.Span];
        int[] samePoints = [.. Enumerable.Range(0, points)];
        int[] sameLeads = [.. Enumerable.Range(0, data.Leads.Count)];
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var input = new PredictionInput
            {
                Data = data,
                Cycle = cycle,
                TrainedPoints = samePoints,
                TrainedLeads = sameLeads,
            };
            LeadCases[] leads = [.. sameLeads.Select(lead => model.Features.Read(input, lead, folds[cycle]))];
            for (int at = 0; at < groups * points && rows.Table.Rows < capacity; at++)
            {
                (int group, int point) = Math.DivRem(at, points);
                int first = group * shape.Span;
                bool isObserved = false;
                for (int slot = 0; slot < shape.Span; slot++)
                {
                    observed[slot] = data.Truth(cycle, first + slot)[point];
                    isObserved |= !float.IsNaN(observed[slot] + leads[first + slot].Locations[point]);
                }

                if (isObserved && random.NextDouble() * all < capacity)
                {
                    var span = new ReadOnlySpan<LeadCases?>(leads, first, shape.Span);
                    rows.Table.Add(span, leads[first].Valid, point, point, places[point], observed);
                    rows.Cycles.Add(cycle);
                }
            }
        }

        return rows;
    }

    private static int ValuesInRow(InputShape shape, int members)
    {
        int perLead = Target.Parts + members * shape.MemberVariables;
        int presence = shape.MemberVariables > 0 ? members : 0;
        return shape.Features + shape.Span * perLead + presence + ValuesOfIndices;
    }
}
