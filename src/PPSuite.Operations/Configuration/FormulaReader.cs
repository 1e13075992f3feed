using PPSuite.Engine.Formulas;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads a suite's own named formulas.</summary>
internal sealed class FormulaReader(string folder)
{
    public NamedFormula[] ReadAll(Section root) => root.Named("formulas", Read);

    private NamedFormula Read(string name, Section section)
    {
        FormulaText Parse(string text) => NamedFormula.Parse(FormulaText.RequireName(name), text, folder);

        Dictionary<string, FormulaText> PartsUnder(string key) =>
            section
                .Lists(key, Parse)
                .Where(part => part.Value.Length > 0)
                .ToDictionary(part => part.Key, part => part.Value[0]);

        // After a mistake the suite is refused, so what stands in for the formula is never used.
        return new(section.Required("formula", Parse, NamedFormula.Parse(name, "0", folder)))
        {
            Title = section.Optional("title"),
            Source = section.Optional("source"),
            Units = section.Optional("units"),
            Where = PartsUnder("where"),
            Otherwise = PartsUnder("otherwise"),
        };
    }
}
