using System.Text.Json;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Formulas;

/// <summary>A formula that is known by its name: a row of formulas.json, or an entry of a suite's `formulas`.</summary>
internal sealed record NamedFormula(FormulaText Formula)
{
    private static readonly Lazy<NamedFormula[]> Rows = new(ReadBuiltIn);

    public static NamedFormula[] BuiltIn => Rows.Value;

    public string Name => Formula.Name;

    /// <summary>Where it was published.</summary>
    public string? Source { get; init; }

    /// <summary>Where it is set, the result must be of their kind. A plain number is taken to be in them.</summary>
    public string? Units { get; init; }

    /// <summary>Its own names for parts of it.</summary>
    public IReadOnlyDictionary<string, FormulaText> Where { get; init; } = new Dictionary<string, FormulaText>();

    /// <summary>What stands for a variable that the product lacks.</summary>
    public IReadOnlyDictionary<string, FormulaText> Otherwise { get; init; } = new Dictionary<string, FormulaText>();

    /// <summary>Those of <see cref="Where"/> that are temperatures which a model may have fitted.</summary>
    public string[] Fitted { get; init; } = [];

    /// <summary>Its title, codes and categories, where the table of variables has none.</summary>
    public Variable? Meaning { get; init; }

    public string? Title { get; init; }

    public IEnumerable<FormulaText> Parts => [Formula, .. Where.Values];

    public static FormulaText Parse(string name, string text, string folder) =>
        FormulaText.ParseBody($"The formula of {name}", text, folder) with
        {
            Name = name,
        };

    private static NamedFormula[] ReadBuiltIn()
    {
        using JsonDocument table = JsonDocument.Parse(
            typeof(NamedFormula).Assembly.GetManifestResourceStream("formulas.json")!
        );
        return [.. table.RootElement.EnumerateArray().Select(From)];
    }

    private static NamedFormula From(JsonElement row)
    {
        string name = row.GetProperty("name").GetString()!;
        Dictionary<string, FormulaText> Parts(string key) =>
            row.Entries(key).ToDictionary(part => part.Name, part => Parse(name, part.Value.GetString()!, ""));

        Variable? meaning = row.TryGetProperty("variable", out JsonElement variable) ? Variable.From(variable) : null;
        meaning?.Name = name;
        return new(Parse(name, row.GetProperty("formula").GetString()!, ""))
        {
            Source = row.GetProperty("source").GetString(),
            Units = row.Text("units"),
            Where = Parts("where"),
            Otherwise = Parts("otherwise"),
            Fitted = [.. row.Items("fitted").Select(item => item.GetString()!)],
            Meaning = meaning,
        };
    }
}
