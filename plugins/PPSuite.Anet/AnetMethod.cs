namespace PPSuite.Anet;

internal abstract class AnetMethod(
    string name,
    string summary,
    MethodKind kind,
    HeadChoice head,
    params MethodOption[] options
) : StationNetwork(name, summary, kind, head, options)
{
    protected override bool JoinsLeads => true;

    protected override Recipe Paper =>
        new()
        {
            Width = 128,
            Depth = 4,
            Epochs = 200,
            WeightDecay = 1e-6,
            Patience = 30,
            Plateau = (10, 0.9),
        };

    protected override Recipe Sized(long rows) =>
        base.Sized(rows) with
        {
            Batch = 64,
            Steps = 120,
            Epochs = 40,
            LearningRate = 3e-3,
        };
}
