using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Notes;

// The notes that say where the input lies outside what the model was trained on.

internal sealed record UnseenSeason(string Seen, string Applied, bool IsGuarded) : Note(NoteKind.Extrapolated)
{
    /// <summary>Those that lie in the unseen season.</summary>
    public DateTime[] Cycles { get; init; } = [];

    public override Note? InCycle(DateTime cycle) => Cycles.Contains(cycle) ? this : null;

    public override string Sentence(ShownUnits units)
    {
        string outcome = IsGuarded
            ? "The farther from its own, the more the forecast is widened and falls back on the raw one."
            : "Its corrections may be far off.";
        return $"The model saw only the season of {Seen}, and is applied to {Applied}. "
            + $"{outcome} Train it on a record that has this season.";
    }
}

/// <summary>
/// In one cycle, an input went as far as <c>Farthest</c>, where the range of training ends at <c>Edge</c>.
/// </summary>
internal sealed record Excess(DateTime Cycle, long Cases, float Farthest, float Edge);

/// <summary>An input lay beyond the range of training. The cycle in which it went farthest is first.</summary>
internal sealed record OutOfRange(Quantity Input, Excess[] ByCycle) : Note(NoteKind.Extrapolated)
{
    public override bool NamesItsVariable => Input.Name == Variable;

    public override bool CountsCases => true;

    public override Note? InCycle(DateTime cycle) =>
        Array.Find(ByCycle, each => each.Cycle == cycle) is { } own ? this with { ByCycle = [own] } : null;

    public override string Sentence(ShownUnits units)
    {
        string cases = Text.Count(ByCycle.Sum(each => each.Cases), "case");
        return $"{Input.Name} is beyond the model's experience in {cases}: "
            + $"it reaches {Shown(ByCycle[0].Farthest, units(Input))} "
            + $"where that ends at {Shown(ByCycle[0].Edge, units(Input))}. The forecast there is extrapolated.";
    }

    private string Shown(float value, string units)
    {
        Conversion? conversion = Units.Between(Input.Units, units);
        string shown = conversion is null ? Input.Units : units;
        double converted = conversion?.Apply(value) ?? value;
        return shown == "1" ? $"{converted:G4}" : $"{converted:G4} {shown}";
    }
}
