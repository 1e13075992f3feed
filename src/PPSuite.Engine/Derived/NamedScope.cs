using PPSuite.Engine.Formulas;
using PPSuite.Engine.Notes;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>The names that a named formula has for itself: its parts, its categories and its stand-ins.</summary>
internal sealed class NamedScope(NamedFormula named, DerivedVariables known)
{
    private readonly Dictionary<string, double>? _fitted =
        named.Fitted.Length == 0 ? null : FittedTemperatures.Of(known.Layout.Model, named.Name);

    public static Operand OperandOf(Category category, Variable meaning) =>
        new(Measure.Plain)
        {
            Constant = category.Code,
            Kind = OperandKind.Category,
            Meaning = meaning,
        };

    /// <summary>The whole formula, in its units and with what is known of it.</summary>
    public Operand Bind()
    {
        Operand operand = new FormulaBinder(named.Formula, known, this).Bind();
        if (named.Fitted.Length > 0)
        {
            string[] limits =
            [
                .. named.Fitted.Select(name => $"{name} {UnitRules.ValueIn(Find(name)!, "degC").Constant:0.##} degC"),
            ];
            known.Note(_fitted is null ? new UsualLimits(named.Name, limits) : new FittedLimits(named.Name, limits));
        }

        Variable? meaning = known.Table.Parse(named.Name)?.Variable ?? named.Meaning;
        operand = named.Units is { } units
            ? named.Formula.At(named.Formula.Body, () => UnitRules.Given(operand, units))
            : operand;
        bool isOfItsKind =
            operand.Kind == OperandKind.Category
            || (meaning is not null && Units.Between(operand.UnitsText, meaning.Units) == Conversion.None);
        return operand with { Meaning = isOfItsKind ? named.Meaning ?? meaning : null, WrittenUnits = null };
    }

    /// <summary>Null for a name that is not its own.</summary>
    public Operand? Find(string name)
    {
        if (_fitted?.TryGetValue(name, out double kelvin) == true)
        {
            return Operand.Of(kelvin, "K");
        }

        if (named.Meaning?.Categories.FirstOrDefault(each => each.Name == name) is { } category)
        {
            return OperandOf(category, named.Meaning);
        }

        return named.Where.TryGetValue(name, out FormulaText? part) ? Bind(name, part) : null;
    }

    public Operand? StandInFor(string name)
    {
        if (!named.Otherwise.TryGetValue(name, out FormulaText? part))
        {
            return null;
        }

        known.Note(new StandsForVariable(name, part.Source) { Variable = named.Name });
        return Bind(name, part);
    }

    private Operand Bind(string name, FormulaText part) =>
        known.Once($"{name} of {named.Name}", () => new FormulaBinder(part, known, this).Bind());
}
