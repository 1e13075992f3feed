using PPSuite.Engine.Formulas;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>Gives the names and the functions in one formula their meaning among the variables of a product.</summary>
/// <param name="formula">What was written.</param>
/// <param name="known">The variables so far. What needs other times or points is added to them.</param>
/// <param name="scope">The named formula that it is a part of, or null for one of the user's own.</param>
internal sealed class FormulaBinder(FormulaText formula, DerivedVariables known, NamedScope? scope = null)
{
    /// <summary>With a name, a formula that is one function over time or space gives its result that name.</summary>
    public Operand Bind(string? name = null) => Bind(formula.Body, name);

    private Operand Bind(Syntax part, string? name)
    {
        // A variable may be called 2t or wind-speed.
        if (part is not NameSyntax && part.Depth <= 1 && known.Find(formula.TextOf(part)) is { } variable)
        {
            return OperandOf(variable);
        }

        return part switch
        {
            NumberSyntax number => formula.At(part, () => OperandOf(number)),
            NameSyntax named => OperandOf(named, named.Name),
            CallSyntax call => OperandOf(call, name),
            _ => throw formula.Mistake(
                part,
                "a day is a window, which is only for a function over time, as in max(t2m, day UTC)."
            ),
        };
    }

    /// <summary>A named formula must mean the same whatever units a product has.</summary>
    private Operand OperandOf(VariableLayout variable) =>
        Operand.Of(variable) with
        {
            Shown = scope is null ? known.ToProductUnits(variable.Quantity) : null,
        };

    private Operand OperandOf(NumberSyntax number)
    {
        if (!double.IsFinite(number.Value))
        {
            throw new InputException("this number is too large. Check its exponent.");
        }

        Operand operand = Operand.Of(number.Value, number.Units);
        IEnumerable<string> inUse = known.Layout.Variables.SelectMany(variable =>
            Measure.Of(variable.Quantity.Units).Symbols
        );
        return operand.Measure.Symbols.Except(inUse).FirstOrDefault(symbol => !Measure.IsSymbol(symbol)) is null
            ? operand
            : throw new InputException(
                $"{Text.Quote(number.Units)} is no unit. Use one such as degC, m/s, kt, mm, hPa, % or h, "
                    + "and write * to multiply."
            );
    }

    /// <summary><paramref name="at"/> is where a mistake is shown.</summary>
    private Operand OperandOf(Syntax at, string name)
    {
        if (scope?.Find(name) is { } own)
        {
            return own;
        }

        if ((scope is null ? known.Find(name) : known.FindWithAnyWindow(name)) is { } variable)
        {
            return OperandOf(variable);
        }

        if (scope?.StandInFor(name) is { } standIn)
        {
            return standIn;
        }

        if (name == FormulaBook.Elevation)
        {
            return OperandOf(known.Elevation);
        }

        Operand operand = known.Book.Formula(name) is { } named ? known.OperandOf(named) : OfPlugin(at, name);
        Quantity quantity = new(name, operand.UnitsText);
        return operand with { Shown = scope is null ? known.ToProductUnits(quantity) : null };
    }

    private Operand OfPlugin(Syntax at, string name)
    {
        if (known.Book.Plugin(name) is not var (plugin, build))
        {
            string[] names = known.Layout.Names;
            throw formula.Mistake(
                at,
                $"the product has no variable {Text.Quote(name)}.{Text.Suggest(name, [.. names, .. known.Book.Names])} "
                    + $"It has {Text.Some(names)}. Train with it in --variable, or derive it first."
            );
        }

        return known.Once(name, () =>
        {
            Operand[] inputs = [.. plugin.Inputs.Select(input => OperandOf(at, input.Name))];
            return formula.At(at, () => Operand.Of(known.Include(PluginVariable.Of(plugin, build, inputs, known))));
        });
    }

    private Operand OperandOf(CallSyntax call, string? name)
    {
        if (call is { Function: "value", Arguments: var written })
        {
            Operand operand = Bind(written[0], name: null);
            return formula.At(call, () =>
                written is [_, TextSyntax units]
                    ? UnitRules.ValueIn(operand, units.Text)
                    : throw PointFunctions.WrongArguments("value", "value(t2m, degC)")
            );
        }

        if (StreamFunctions.Serves(call))
        {
            Operand input = Bind(call.Arguments[0], name: null);
            return formula.At(call, () => new StreamFunctions(formula, call, known).Apply(input, name));
        }

        if (!PointFunctions.Has(call.Function))
        {
            string[] all = [.. StreamFunctions.Names.Union(PointFunctions.Names), "value"];
            throw formula.Mistake(
                call,
                $"{Text.Quote(call.Function)} is no function.{Text.Suggest(call.Function, all)} They are "
                    + $"{string.Join(", ", all)}."
            );
        }

        Operand[] arguments = ArgumentsOf(call);
        bool isOfVariable = arguments is [{ Shown: not null }, { IsPlainNumber: true }];
        return formula.At(isOfVariable ? call.Arguments[0] : call, () =>
            PointFunctions.Apply(call.Function, arguments)
        );
    }

    /// <summary>In ptype == snow, the second name is one of the first's categories.</summary>
    private Operand[] ArgumentsOf(CallSyntax call)
    {
        Operand first = Bind(call.Arguments[0], name: null);
        if (
            first.Kind != OperandKind.Category
            || call is not { Function: "==" or "!=", Arguments: [_, NameSyntax named] }
        )
        {
            return [first, .. call.Arguments.Skip(1).Select(argument => Bind(argument, name: null))];
        }

        Category[] categories = first.Meaning!.Categories;
        Category category = Array.Find(categories, each => each.Name == named.Name)
            ?? throw formula.Mistake(
                named,
                $"{Text.Quote(named.Name)} is no {first.Meaning.Title}. "
                    + $"Name one of {Text.Some(categories.Select(each => each.Name))}."
            );
        return [first, NamedScope.OperandOf(category, first.Meaning)];
    }
}
