using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>The bias is that of what was issued.</summary>
internal sealed record StationSkill(long Cases, double Crps, double RawCrps, double Bias);

/// <summary>The mean CRPS of one variable as it was issued and of its raw forecast, over the latest cycles.</summary>
internal sealed record RollingSkill(int Cycles, double Crps, double RawCrps, string Units)
{
    public static readonly TimeSpan Period = TimeSpan.FromDays(30);

    /// <summary>Null in a record of release 1.0.</summary>
    public Dictionary<string, StationSkill>? ByStation { get; set; }

    public CycleScore[] ByCycle { get; set; } = [];

    /// <summary>Of a blend: against each source's raw forecast, on the cases that the source has.</summary>
    public Dictionary<string, CycleScore[]> BySource { get; set; } = [];

    /// <summary>With no <paramref name="variable"/>, that of the pipeline's first.</summary>
    public static RollingSkill? Of(Ledger ledger, Pipeline pipeline, string? variable = null) =>
        ledger.Record<RollingSkill>(pipeline.Name, FactKinds.Skill, NameOf(pipeline, variable));

    /// <summary>Null removes it.</summary>
    public static void Store(Ledger ledger, Pipeline pipeline, string variable, RollingSkill? skill) =>
        ledger.SetRecord(pipeline.Name, FactKinds.Skill, NameOf(pipeline, variable), skill);

    private static string NameOf(Pipeline pipeline, string? variable) =>
        variable is null || variable == pipeline.Variable ? "" : variable;
}
