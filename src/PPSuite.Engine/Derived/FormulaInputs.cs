using PPSuite.Engine.Formulas;

namespace PPSuite.Engine.Derived;

/// <summary>
/// Finds which of the variables on offer a formula is made from, through any named formulas and plugins.
/// </summary>
/// <param name="offered">Gives the name on offer that a text stands for, or null.</param>
/// <param name="book">For the names that are not on offer.</param>
internal sealed class FormulaInputs(Func<string, string?> offered, FormulaBook book)
{
    private readonly HashSet<string> _expanded = [];

    /// <summary>Those without which it cannot be worked out.</summary>
    public List<string> Needed { get; } = [];

    /// <summary>Those for which something else can stand.</summary>
    public List<string> Optional { get; } = [];

    /// <summary>The names that stand for nothing.</summary>
    public List<string> Lacking { get; } = [];

    public FormulaInputs Add(NamedFormula named)
    {
        foreach (FormulaText part in named.Parts)
        {
            Add(part, part.Body, named);
        }

        return this;
    }

    public FormulaInputs Add(FormulaText formula)
    {
        Add(formula, formula.Body, within: null);
        return this;
    }

    private void Add(FormulaText formula, Syntax part, NamedFormula? within)
    {
        if (part is NameSyntax named)
        {
            Add(named.Name, within);
        }
        else if (part.Depth <= 1 && offered(formula.TextOf(part)) is { } name)
        {
            Needed.Add(name);
        }
        else if (part is CallSyntax call)
        {
            Array.ForEach(call.Arguments, argument => Add(formula, argument, within));
        }
    }

    private void Add(string text, NamedFormula? within)
    {
        if (within?.Where.ContainsKey(text) == true || text == FormulaBook.Elevation)
        {
            return;
        }

        if (offered(text) is { } name)
        {
            (within?.Otherwise.ContainsKey(text) == true ? Optional : Needed).Add(name);
        }
        else if (!book.IsCategory(text) && within?.Otherwise.ContainsKey(text) != true && _expanded.Add(text))
        {
            Expand(text);
        }
    }

    private void Expand(string name)
    {
        if (book.Formula(name) is { } named)
        {
            Add(named);
        }
        else if (book.Plugin(name) is var (plugin, _))
        {
            foreach (Quantity input in plugin.Inputs)
            {
                Add(input.Name, within: null);
            }
        }
        else
        {
            Lacking.Add(name);
        }
    }
}
