using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// A model that runs beside the one in force on the cycles that are made from <c>Since</c> on, and delivers nothing.
/// </summary>
internal sealed record Shadow(int Model, DateTime Since)
{
    /// <summary>True where training put it there, to be promoted if it keeps winning.</summary>
    public bool IsCandidate { get; set; }

    /// <summary>The model in force when it was last scored, or null for the raw forecast.</summary>
    public int? Rival { get; set; }

    /// <summary>The cycles of that score.</summary>
    public DateTime[] Cycles { get; set; } = [];

    public VariableScore[] Scores { get; set; } = [];

    public static Shadow[] All(Ledger ledger, Pipeline pipeline) =>
        [.. ledger.Records<Shadow>(pipeline.Name, FactKinds.Shadow).OrderBy(shadow => shadow.Model)];

    public static Shadow? Of(Ledger ledger, Pipeline pipeline, int model) =>
        ledger.Record<Shadow>(pipeline.Name, FactKinds.Shadow, $"{model}");

    public static void End(Ledger ledger, Pipeline pipeline, int model)
    {
        if (Of(ledger, pipeline, model) is not null)
        {
            ledger.Set(pipeline.Name, FactKinds.Shadow, $"{model}", null);
            ledger.SetProblem(pipeline.Name, $"shadow {model}", null);
        }
    }

    public void Store(Ledger ledger, Pipeline pipeline) =>
        ledger.SetRecord(pipeline.Name, FactKinds.Shadow, $"{Model}", this);

    public string Describe()
    {
        if (Scores.Length == 0)
        {
            return $"since {Text.Time(Since)}, with no verified cycle yet";
        }

        string rival = Rival is { } id ? $"model {id}" : "the raw forecast";
        return $"{VariableScore.Describe(Scores)} of {rival}, on {Text.Count(Cycles.Length, "cycle")} "
            + $"({Text.Period(Cycles)}): {string.Join("; ", Scores.Select(score => score.Significance()))}";
    }
}
