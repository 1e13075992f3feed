namespace PPSuite.Regression;

internal sealed class LinearMethod(string name, string summary, string head) : LandryMethod(name, summary, head)
{
    protected override Recipe Paper => base.Paper with { LearningRate = 1e-3, Networks = 1 };

    protected override Recipe Sized(long rows) => base.Sized(rows) with { Epochs = 25 };

    protected override IBackbone Build(BackboneContext context, int outputs) => new Linear(context, outputs);

    /// <summary>
    /// The paper has coefficients for each station and lead. By default the first guess has those, with shrinkage,
    /// and this adds shared coefficients, and an offset for each station and for each lead.
    /// </summary>
    private sealed class Linear(BackboneContext context, int outputs) : IBackbone
    {
        private readonly Dense? _shared = context.IsPaper ? null : new(context.Parameters, "shared", context.Shape.Features, outputs, startsAtZero: true);
        private readonly Embedding? _lead = context.IsPaper ? null : new(context.Parameters, "lead", context.Shape.Leads, outputs);
        private readonly Embedding _own = context.IsPaper
            ? new(context.Parameters, "station_and_lead", context.Shape.Stations * context.Shape.Leads, (context.Shape.Features + 1) * outputs)
            : new(context.Parameters, "station", context.Shape.Stations, outputs);

        public Tensor Forward(CaseBatch batch)
        {
            if (_shared is not null)
            {
                return _shared.Forward(batch.Features) + 0.3 * (_own.Forward(batch.Stations) + _lead!.Forward(batch.Leads));
            }

            Tensor coefficients = _own.Forward(batch.Stations * context.Shape.Leads + batch.Leads).SplitLast(-1, outputs);
            return (coefficients.narrow(2, 1, context.Shape.Features) * batch.Features.unsqueeze(-1)).sum(2) + coefficients.select(2, 0);
        }
    }
}
