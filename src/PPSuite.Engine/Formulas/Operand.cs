using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Formulas;

internal enum OperandKind
{
    Number,

    /// <summary>1 where it holds, and 0 where it does not.</summary>
    Condition,
    Category,
}

/// <summary>A value from those of up to three arguments.</summary>
internal delegate double Rule(double first, double second, double third);

/// <summary>
/// A part of a formula with its meaning, at one place and time of one member. It is a variable of the stream, a
/// constant, or a <see cref="Formulas.Rule"/> on other operands.
/// </summary>
internal sealed record Operand(Measure Measure)
{
    public OperandKind Kind { get; init; }

    /// <summary>
    /// How many temperatures it adds up to: 1 for a temperature, and 0 for a difference or anything else. Only the
    /// first is shifted when it is given in degC.
    /// </summary>
    public double Temperatures { get; init; }

    public VariableLayout? Variable { get; init; }

    public double? Constant { get; init; }

    /// <summary>Of a constant: its units as they were written. They are empty where there were none.</summary>
    public string? WrittenUnits { get; init; }

    public Rule? Rule { get; init; }

    public Operand[] Arguments { get; init; } = [];

    /// <summary>What the table or a named formula says of its values.</summary>
    public Variable? Meaning { get; init; }

    /// <summary>Of a variable: from its units to the product's, in which a plain number is compared with it.</summary>
    public Conversion? Shown { get; init; }

    /// <summary>Of a condition that only compares a variable with a number.</summary>
    public Criterion? Criterion { get; init; }

    public bool IsPlainNumber => WrittenUnits == "";

    public bool IsInKelvin => Measure.FactorTo(Measure.Kelvin) == 1;

    /// <summary>As a product writes them.</summary>
    public string UnitsText => IsInKelvin && Temperatures == 0 ? Units.Delta + "K" : $"{Measure}";

    /// <summary>What it is, for a message.</summary>
    public string Description =>
        Kind switch
        {
            OperandKind.Condition => "a condition",
            OperandKind.Category => "a category",
            _ when Temperatures == 1 => "a temperature",
            _ when Temperatures != 0 => $"{Temperatures:0.###} times a temperature",
            _ when IsInKelvin => "a difference of temperatures",
            _ when Measure.IsDimensionless => "a plain number",
            _ => $"a value in {Measure}",
        };

    public static Operand Of(VariableLayout variable) =>
        new(Measure.Of(variable.Quantity.Units))
        {
            Kind = variable switch
            {
                { Type.Role: Role.Event } => OperandKind.Condition,
                { Variable.Categories: [_, ..] } => OperandKind.Category,
                _ => OperandKind.Number,
            },
            Temperatures = variable.Quantity.Units == "K" ? 1 : 0,
            Variable = variable,
            Meaning = variable.Variable,
            Criterion = variable.Criterion,
        };

    /// <summary>
    /// A number as it was written. One in degC or degF is a temperature, and so is one of 100 K or more.
    /// </summary>
    public static Operand Of(double number, string units)
    {
        const double ColdestAir = 100;
        if (Units.KindOf(units) == "K")
        {
            double kelvin = Units.Between(units, "K")!.Value.Apply(number);
            bool isDifference = kelvin == number && number < ColdestAir;
            return new(Measure.Kelvin)
            {
                Constant = kelvin,
                WrittenUnits = units,
                Temperatures = isDifference ? 0 : 1,
            };
        }

        Measure measure = Measure.Of(units);
        return measure.FactorTo(Measure.Plain) is { } factor
            ? new(Measure.Plain) { Constant = number * factor, WrittenUnits = units }
            : new(measure) { Constant = number, WrittenUnits = units };
    }

    /// <summary>A rule on constants is worked out at once.</summary>
    public static Operand Of(Measure measure, Rule rule, params Operand[] arguments)
    {
        double Argument(int index) => arguments.ElementAtOrDefault(index)?.Constant ?? 0;
        return arguments.All(argument => argument.Constant is not null)
            ? new(measure) { Constant = rule(Argument(0), Argument(1), Argument(2)) }
            : new(measure) { Rule = rule, Arguments = arguments };
    }

    /// <summary>It and all that it is made from, each once, and each after its own arguments.</summary>
    public List<Operand> InOrder()
    {
        List<Operand> ordered = [];
        HashSet<Operand> seen = new(ReferenceEqualityComparer.Instance);
        Stack<(Operand Operand, bool IsReady)> waiting = new([(this, false)]);
        while (waiting.TryPop(out (Operand Operand, bool IsReady) next))
        {
            if (next.IsReady)
            {
                ordered.Add(next.Operand);
            }
            else if (seen.Add(next.Operand))
            {
                waiting.Push((next.Operand, true));
                foreach (Operand argument in next.Operand.Arguments.Reverse())
                {
                    waiting.Push((argument, false));
                }
            }
        }

        return ordered;
    }

    /// <summary>Its values after a linear change, in other units.</summary>
    public Operand Converted(Conversion conversion, Measure measure) =>
        conversion == Conversion.None
            ? this with
            {
                Measure = measure,
            }
            : Of(measure, (value, _, _) => conversion.Apply(value), this) with
            {
                Temperatures = Temperatures,
            };

    /// <summary>
    /// A written temperature as a step on its scale, so that 2 degC is 2 K. Any other operand stays as it is.
    /// </summary>
    public Operand AsDifference()
    {
        if (WrittenUnits is null || Temperatures == 0)
        {
            return this;
        }

        return this with
        {
            Constant = Constant - Units.Between(WrittenUnits, "K")!.Value.Offset,
            Temperatures = 0,
        };
    }
}
