namespace PPSuite.Regression;

internal sealed class LinearMethod(string name, string summary, string head) : LandryMethod(name, summary, head)
{
    protected override Recipe Paper => base.Paper with { LearningRate = 1e-3, Networks = 1 };

    protected override Recipe Sized(long rows) => base.Sized(rows) with { Epochs = 25 };

    protected override IBackbone Build(BackboneContext context, int outputs) =>
        context.IsPaper ? new Local(context, outputs) : new Shared(context, outputs);

    /// <summary>
    /// The first guess has coefficients for each station and lead, with shrinkage. This adds shared coefficients, and
    /// an offset for each station and for each lead.
    /// </summary>
    private sealed class Shared(BackboneContext context, int outputs) : IBackbone
    {
        // Offsets have few cases each, so they learn more slowly.
        private const double OffsetPace = 0.3;
        private readonly Dense _shared = new(
            context.Parameters,
            "shared",
            context.Shape.Features,
            outputs,
            startsAtZero: true
        );
        private readonly Embedding _lead = new(context.Parameters, "lead", context.Shape.Leads, outputs);
        private readonly Embedding _station = new(context.Parameters, "station", context.Shape.Stations, outputs);

        public Tensor Forward(CaseBatch batch) =>
            _shared.Forward(batch.Features)
            + OffsetPace * (_station.Forward(batch.Stations) + _lead.Forward(batch.Leads));
    }

    /// <summary>The paper's model: coefficients for each station and lead.</summary>
    private sealed class Local(BackboneContext context, int outputs) : IBackbone
    {
        private readonly Embedding _own = new(
            context.Parameters,
            "station_and_lead",
            context.Shape.Stations * context.Shape.Leads,
            (context.Shape.Features + 1) * outputs
        );

        public Tensor Forward(CaseBatch batch)
        {
            Tensor coefficients = _own.Forward(batch.Stations * context.Shape.Leads + batch.Leads)
                .SplitLast(-1, outputs);
            Tensor slopes = coefficients.narrow(2, 1, context.Shape.Features);
            return (slopes * batch.Features.unsqueeze(-1)).sum(2) + coefficients.select(2, 0);
        }
    }
}
