namespace PPSuite.Engine.Models;

internal sealed class SomeCycles(ITrainingData data, int[] cycles) : DataView(data)
{
    public override IReadOnlyList<DateTime> Cycles { get; } = [.. cycles.Select(cycle => data.Cycles[cycle])];

    public override ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) =>
        base.Field(cycles[cycle], lead, variable, member);

    public override ReadOnlySpan<float> Truth(int cycle, int lead) => base.Truth(cycles[cycle], lead);
}
