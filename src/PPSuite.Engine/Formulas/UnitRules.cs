using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Formulas;

/// <summary>Brings operands to the same units, or says why they cannot be.</summary>
internal static class UnitRules
{
    private const int DecimalsOfWeights = 9;

    /// <summary>Operands that stand for the same thing, all in the units of the first that is no constant.</summary>
    public static Operand[] Alike(params Operand[] operands)
    {
        Operand model = ModelAmong(operands);
        Operand[] fitted = Array.ConvertAll(operands, operand =>
            InUnitsOf(model.Temperatures == 0 ? operand.AsDifference() : operand, model)
        );
        if (Array.Find(fitted, operand => operand.Temperatures != model.Temperatures) is { } other)
        {
            throw new InputException(
                $"{model.Description} does not go with {other.Description}. "
                    + "Write a temperature as 5 degC, and a step up or down as 5 K."
            );
        }

        return fitted;
    }

    /// <summary>The two sides of a comparison. A plain number beside a variable is in the product's units.</summary>
    public static Operand[] Compared(Operand left, Operand right) =>
        Alike(AsShownFor(left, right), AsShownFor(right, left));

    /// <summary><paramref name="sign"/> is -1 for a difference.</summary>
    public static Operand Sum(Operand left, Operand right, int sign)
    {
        // Only a temperature can have another taken from it. Elsewhere, 2 degC beside a temperature is a step.
        if (sign > 0)
        {
            right = left.Temperatures != 0 ? right.AsDifference() : right;
            left = right.Temperatures != 0 ? left.AsDifference() : left;
        }
        else if (left.Temperatures == 0)
        {
            right = right.AsDifference();
        }

        Operand model = ModelAmong([left, right]);
        Operand sum = Operand.Of(
            model.Measure,
            (a, b, _) => a + sign * b,
            InUnitsOf(left, model),
            InUnitsOf(right, model)
        );
        return sum with { Temperatures = Math.Round(left.Temperatures + sign * right.Temperatures, DecimalsOfWeights) };
    }

    /// <summary><paramref name="power"/> is -1 for a quotient. Temperatures count in kelvin.</summary>
    public static Operand Product(Operand left, Operand right, int power)
    {
        RequireNumbers(left, right);
        if (
            power < 0
            && left.Temperatures != 0
            && left.Constant is null
            && right is { WrittenUnits: not (null or "K"), IsInKelvin: true }
        )
        {
            throw new InputException(
                "a temperature would be divided in kelvin. For its plain number, write value(t2m, "
                    + $"{right.WrittenUnits})."
            );
        }

        left = left.AsDifference();
        right = right.AsDifference();
        (Measure measure, double factor) = left.Measure.Times(RaisedUnits(right, power));
        Rule rule = power > 0 ? (a, b, _) => a * b * factor : (a, b, _) => a / b * factor;
        Operand product = Operand.Of(measure, rule, left, right);

        static double FactorOf(Operand operand) => operand.Measure.IsDimensionless ? operand.Constant ?? 1 : 1;
        double temperatures =
            left.Temperatures * Math.Pow(FactorOf(right), power)
            + (power > 0 ? right.Temperatures * FactorOf(left) : 0);
        return product with
        {
            Temperatures =
                product.IsInKelvin && double.IsFinite(temperatures) ? Math.Round(temperatures, DecimalsOfWeights) : 0,
        };
    }

    public static Operand Power(Operand number, Operand exponent)
    {
        exponent = Plain(exponent);
        if (number.Measure.IsDimensionless || exponent.Constant is not { } fixedPower)
        {
            return Operand.Of(
                Measure.Plain,
                (a, b, _) => double.IsNaN(a + b) ? double.NaN : Math.Pow(a, b),
                Plain(number),
                exponent
            );
        }

        Operand raised = Operand.Of(RaisedUnits(number, fixedPower), (a, _, _) => Math.Pow(a, fixedPower), number);
        return fixedPower == 1 ? number : raised;
    }

    /// <summary>An operand that must have no units.</summary>
    public static Operand Plain(Operand operand)
    {
        RequireNumbers(operand);
        double factor = operand.Measure.FactorTo(Measure.Plain)
            ?? throw new InputException(
                $"a plain number is needed, and this is {operand.Description}. Take its units off, as in value(t2m, "
                    + "degC)."
            );
        return operand.Converted(new(factor), Measure.Plain);
    }

    /// <summary>An operand's number in some units, with those units taken off.</summary>
    public static Operand ValueIn(Operand operand, string units)
    {
        RequireNumbers(operand);
        RequireOnOneScale(operand);
        Conversion? conversion =
            operand.Temperatures == 1 ? Units.Between("K", units) : FactorOf(operand.Measure, Measure.Of(units));
        Operand converted = operand.Converted(
            conversion
                ?? throw new InputException(
                    $"{operand.Description} cannot be given in {Text.Quote(units)}. Name units of its kind."
                ),
            Measure.Plain
        );
        return Operand.Of(Measure.Plain, (value, _, _) => value, converted);
    }

    /// <summary>
    /// An operand in some units. A plain number is taken to be in them, and a temperature ends in kelvin.
    /// </summary>
    public static Operand Given(Operand operand, string units)
    {
        RequireNumbers(operand);
        Operand model = Units.KindOf(units) == "K" ? new(Measure.Kelvin) { Temperatures = 1 } : new(Measure.Of(units));
        if (!operand.Measure.IsDimensionless || model.Measure.IsDimensionless)
        {
            return Alike(model, operand)[1];
        }

        Conversion conversion = model.Temperatures == 1 ? Units.Between(units, "K")!.Value : Conversion.None;
        return Operand.Of(model.Measure, (value, _, _) => conversion.Apply(value), operand) with
        {
            Temperatures = model.Temperatures,
        };
    }

    public static void RequireOnOneScale(Operand operand)
    {
        if (operand.Temperatures is not (0 or 1))
        {
            throw new InputException(
                $"this is {operand.Description}, which is neither a temperature nor a difference. "
                    + "Make the weights add up to 1, or work with plain numbers, as in value(t2m, degC)."
            );
        }
    }

    public static void RequireNumbers(params Operand[] operands)
    {
        if (Array.Find(operands, operand => operand.Kind != OperandKind.Number) is { } other)
        {
            throw new InputException(
                $"a number is needed, and this is {other.Description}. Make one with if(CONDITION, A, B), "
                    + "and write a range as a < x and x < b."
            );
        }
    }

    private static Conversion? FactorOf(Measure from, Measure to) =>
        from.FactorTo(to) is { } factor ? new(factor) : null;

    private static Measure RaisedUnits(Operand operand, double power) =>
        operand.Measure.Raised(power)
        ?? throw new InputException(
            $"{operand.Measure} has no power of {power}. Take the units off first, as in value(si10, km/h)."
        );

    private static Operand ModelAmong(Operand[] operands) =>
        Array.Find(operands, operand => operand.Constant is null)
        ?? Array.Find(operands, operand => !operand.IsPlainNumber)
        ?? operands[0];

    /// <summary>A plain zero is the same in all units, except those of a temperature.</summary>
    private static Operand InUnitsOf(Operand operand, Operand model)
    {
        RequireNumbers(operand, model);
        if (operand is { IsPlainNumber: true, Constant: 0 } && model.Temperatures == 0)
        {
            return operand with { Measure = model.Measure };
        }

        if (FactorOf(operand.Measure, model.Measure) is { } conversion)
        {
            return operand.Converted(conversion, model.Measure);
        }

        string cure = operand.IsPlainNumber
            ? $"Give the number its units, "
                + $"as in {operand.Constant} {(model.Temperatures == 0 ? model.Measure : "degC")}."
            : "Give both the same kind of units.";
        throw new InputException($"{model.Description} does not go with {operand.Description}. {cure}");
    }

    private static Operand AsShownFor(Operand number, Operand variable)
    {
        if (!number.IsPlainNumber || variable is not { Shown: { } shown, Kind: OperandKind.Number })
        {
            return number;
        }

        double held = (number.Constant!.Value - shown.Offset) / shown.Factor;
        if (variable.Meaning is { } meaning && !meaning.IsPlausible(held))
        {
            throw new InputException(
                $"{number.Constant} is no possible {meaning.Title}. A number with no units is in the product's. "
                    + "Give it its own, as in 0 degC, or set those, as in --units t2m=degC."
            );
        }

        return new(variable.Measure) { Constant = held, Temperatures = variable.Temperatures };
    }
}
