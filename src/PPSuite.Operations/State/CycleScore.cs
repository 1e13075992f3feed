using PPSuite.Engine.Verification;

namespace PPSuite.Operations.State;

/// <summary>The CRPS of one cycle, and a rival's on the same cases.</summary>
internal sealed record CycleScore(DateTime Cycle, double Crps, double RivalCrps)
{
    public static CycleScore[] AllOf(VerificationResult result) =>
        [
            .. result
                .Cards[0]
                .ByTime.Select(each => new CycleScore(each.Cycle, each.Scores["crps"], each.Scores["reference_crps"])),
        ];
}
