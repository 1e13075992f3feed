using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Notes;

// The notes that say where the input lies outside what the model was trained on.

internal sealed record UnseenSeason(string Seen, string Applied, bool IsGuarded) : Note(NoteKind.Extrapolated)
{
    public override string Sentence(ShownUnits units)
    {
        string outcome = IsGuarded
            ? "The farther from its own, the more the forecast is widened and falls back on the raw one."
            : "Its corrections may be far off.";
        return $"The model saw only the season of {Seen}, and is applied to {Applied}. "
            + $"{outcome} Train it on a record that has this season.";
    }
}

/// <summary>An input went as far as <c>Farthest</c>, where the range of training ends at <c>Edge</c>.</summary>
internal sealed record OutOfRange(Quantity Input, long Cases, float Farthest, float Edge) : Note(NoteKind.Extrapolated)
{
    public override bool NamesItsVariable => Input.Name == Variable;

    public override bool CountsCases => true;

    public override string Sentence(ShownUnits units) =>
        $"{Input.Name} is beyond the model's experience in {Text.Count(Cases, "case")}: "
        + $"it reaches {Shown(Farthest, units(Input))} where that ends at {Shown(Edge, units(Input))}. "
        + "The forecast there is extrapolated.";

    private string Shown(float value, string units)
    {
        Conversion? conversion = Units.Between(Input.Units, units);
        string shown = conversion is null ? Input.Units : units;
        double converted = conversion?.Apply(value) ?? value;
        return shown == "1" ? $"{converted:G4}" : $"{converted:G4} {shown}";
    }
}
