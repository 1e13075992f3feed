using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>The bias is that of what was issued.</summary>
internal sealed record StationSkill(long Cases, double Crps, double RawCrps, double Bias);

/// <summary>
/// The mean CRPS of what was issued and of the raw forecast, over the latest cycles. <c>Chart</c> is markup.
/// </summary>
internal sealed record RollingSkill(int Cycles, double Crps, double RawCrps, string Units, string Chart)
{
    public static readonly TimeSpan Period = TimeSpan.FromDays(30);

    /// <summary>Null in a record of release 1.0.</summary>
    public Dictionary<string, StationSkill>? ByStation { get; set; }

    public static RollingSkill? Of(Ledger ledger, Pipeline pipeline) =>
        ledger.Record<RollingSkill>(pipeline.Name, FactKinds.Skill);

    /// <summary>Null removes it.</summary>
    public static void Store(Ledger ledger, Pipeline pipeline, RollingSkill? skill) =>
        ledger.SetRecord(pipeline.Name, FactKinds.Skill, "", skill);
}
