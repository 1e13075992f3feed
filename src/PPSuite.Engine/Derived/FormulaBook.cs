using PPSuite.Engine.Formulas;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;

namespace PPSuite.Engine.Derived;

/// <summary>What a name in a formula may stand for, besides a variable of the product.</summary>
/// <param name="added">A suite's own formulas. They come first, so they can replace a built-in one.</param>
/// <param name="plugins">They are loaded only for a name that no formula has.</param>
internal sealed class FormulaBook(IReadOnlyList<NamedFormula> added, PluginCatalog? plugins)
{
    /// <summary>The height of each point above the sea.</summary>
    public const string Elevation = "elevation";

    public IEnumerable<NamedFormula> Formulas => added.Concat(NamedFormula.BuiltIn);

    public IEnumerable<string> Names =>
        [
            .. Formulas.Select(formula => formula.Name),
            .. plugins?.Variables.Select(each => each.Variable.Quantity.Name) ?? [],
        ];

    public NamedFormula? Formula(string name) => Formulas.FirstOrDefault(formula => formula.Name == name);

    public (IDerivedVariable Variable, PluginBuild Build)? Plugin(string name) =>
        plugins
            ?.Variables.Where(each => each.Variable.Quantity.Name == name)
            .Cast<(IDerivedVariable, PluginBuild)?>()
            .FirstOrDefault();

    public bool IsCategory(string name) =>
        Formulas.Any(formula => formula.Meaning?.Categories.Any(category => category.Name == name) == true);
}
