using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Formulas;

/// <summary>
/// The operators and functions that need only one place and time. What has no value, such as log(-1), is NaN.
/// </summary>
internal static class PointFunctions
{
    private static readonly Dictionary<string, Function> Known = new()
    {
        ["+"] = new(2, "a + b", operands => UnitRules.Sum(operands[0], operands[1], sign: 1)),
        ["-"] = new(2, "a - b", operands => UnitRules.Sum(operands[0], operands[1], sign: -1)),
        ["*"] = new(2, "a * b", operands => UnitRules.Product(operands[0], operands[1], power: 1)),
        ["/"] = new(2, "a / b", operands => UnitRules.Product(operands[0], operands[1], power: -1)),
        ["^"] = new(2, "a ^ 2", operands => UnitRules.Power(operands[0], operands[1])),
        [FormulaParser.Negation] = new(1, "-a", operands =>
            UnitRules.Product(Operand.Of(-1, ""), operands[0], power: 1)
        ),
        ["<"] = Comparison((a, b) => a < b, Role.ProbabilityBelow),
        ["<="] = Comparison((a, b) => a <= b, Role.ProbabilityAtMost),
        [">"] = Comparison((a, b) => a > b, Role.ProbabilityAbove),
        [">="] = Comparison((a, b) => a >= b, Role.ProbabilityAtLeast),
        ["=="] = Comparison((a, b) => a == b),
        ["!="] = Comparison((a, b) => a != b),

        // One side may settle it, so that a condition can guard a formula that has no value elsewhere.
        ["and"] = new(2, "a and b", operands => Logical(operands, (a, b, _) => a == 0 || b == 0 ? 0 : a * b)),
        ["or"] = new(2, "a or b", operands => Logical(operands, (a, b, _) => a == 1 || b == 1 ? 1 : a + b)),
        ["not"] = new(1, "not a", operands => Logical(operands, (a, _, _) => 1 - a)),
        ["if"] = new(3, "if(t2m < 0 degC, tp6, 0)", Choice),
        ["min"] = new(Function.Several, "min(a, b), or min(t2m, 24h)", operands => Extreme(operands, Math.Min)),
        ["max"] = new(Function.Several, "max(a, b), or max(t2m, 24h)", operands => Extreme(operands, Math.Max)),
        ["clip"] = new(3, "clip(tcc, 0.1, 0.9)", operands =>
            Extreme([Extreme(operands[..2], Math.Max), operands[2]], Math.Min)
        ),
        ["abs"] = new(1, "abs(u10)", operands => Size(operands, (a, _, _) => Math.Abs(a))),
        ["hypot"] = new(2, "hypot(u10, v10)", operands => Size(operands, (a, b, _) => double.Hypot(a, b))),
        ["sqrt"] = new(1, "sqrt(a)", operands => UnitRules.Power(operands[0], Operand.Of(0.5, ""))),
        ["exp"] = OfPlainNumber("exp", Math.Exp),
        ["log"] = OfPlainNumber("log", Math.Log),
        ["log10"] = OfPlainNumber("log10", Math.Log10),
        ["floor"] = OfPlainNumber("floor", Math.Floor),
        ["ceil"] = OfPlainNumber("ceil", Math.Ceiling),
        ["round"] = OfPlainNumber("round", number => Math.Round(number, MidpointRounding.AwayFromZero)),
        ["atan"] = OfPlainNumber("atan", Math.Atan),
        ["sin"] = OfAngle("sin", Math.Sin),
        ["cos"] = OfAngle("cos", Math.Cos),
        ["tan"] = OfAngle("tan", Math.Tan),
    };

    public static IEnumerable<string> Names =>
        Known.Keys.Where(name =>
            char.IsLetter(name[0]) && name is not (FormulaParser.Negation or "and" or "or" or "not")
        );

    public static bool Has(string function) => Known.ContainsKey(function);

    public static Operand Apply(string function, Operand[] arguments)
    {
        Function known = Known[function];
        bool fits = known.Arguments == Function.Several ? arguments.Length > 1 : arguments.Length == known.Arguments;
        return fits ? known.Make(arguments) : throw WrongArguments(function, known.Form);
    }

    public static InputException WrongArguments(string function, string form) =>
        new($"{function} has the wrong arguments. Write it as {form}.");

    public static Operand RequireCondition(Operand operand) =>
        operand.Kind == OperandKind.Condition
            ? operand
            : throw new InputException(
                $"a condition is needed, and this is {operand.Description}. Compare it, as in t2m < 0 degC."
            );

    /// <summary>
    /// Values are held as floats, so both sides are compared as floats: a report of 0 degC is not below 0 degC.
    /// </summary>
    private static Function Comparison(Func<float, float, bool> holds, Role? side = null) => new(2, "a < b", operands =>
        {
            bool areCategories = side is null && operands.All(operand => operand.Kind == OperandKind.Category);
            Operand[] sides = areCategories ? operands : UnitRules.Compared(operands[0], operands[1]);
            Rule rule = (a, b, _) =>
                double.IsNaN(a) || double.IsNaN(b) ? double.NaN : Convert.ToDouble(holds((float)a, (float)b));
            return Operand.Of(Measure.Plain, rule, sides) with
            {
                Kind = OperandKind.Condition,
                Criterion = side is { } role ? CriterionOf(sides, role) : null,
            };
        });

    private static Criterion? CriterionOf(Operand[] sides, Role role) =>
        sides switch
        {
            [{ Variable: { } variable }, { Constant: { } limit }] => new(variable, limit, role),
            [{ Constant: { } limit }, { Variable: { } variable }] => new(
                variable,
                limit,
                Roles.OfThreshold(!role.IsBelow(), role.IncludesThreshold())
            ),
            _ => null,
        };

    private static Operand Logical(Operand[] operands, Rule rule) =>
        Operand.Of(Measure.Plain, rule, Array.ConvertAll(operands, RequireCondition)) with
        {
            Kind = OperandKind.Condition,
        };

    private static Operand Choice(Operand[] operands)
    {
        static double Chosen(double condition, double ifSo, double otherwise) =>
            condition switch
            {
                1 => ifSo,
                0 => otherwise,
                _ => double.NaN,
            };

        bool areAlike =
            operands[1].Kind != OperandKind.Number
            && operands[1].Kind == operands[2].Kind
            && operands[1].Meaning == operands[2].Meaning;
        Operand[] branches = areAlike ? operands[1..] : UnitRules.Alike(operands[1..]);
        return Operand.Of(branches[0].Measure, Chosen, [RequireCondition(operands[0]), .. branches]) with
        {
            Kind = branches[0].Kind,
            Temperatures = branches[0].Temperatures,
            Meaning = areAlike ? branches[0].Meaning : null,
        };
    }

    private static Operand Extreme(Operand[] operands, Func<double, double, double> pick) =>
        UnitRules
            .Alike(operands)
            .Aggregate(
                (one, other) =>
                    Operand.Of(one.Measure, (a, b, _) => pick(a, b), one, other) with
                    {
                        Temperatures = one.Temperatures,
                    }
            );

    private static Operand Size(Operand[] operands, Rule rule)
    {
        Operand[] alike = UnitRules.Alike(operands);
        return alike[0].Temperatures == 0
            ? Operand.Of(alike[0].Measure, rule, alike)
            : throw new InputException(
                "the size of a temperature depends on its scale. Take that of a difference, as in abs(t2m - 0 degC)."
            );
    }

    private static Function OfPlainNumber(string name, Func<double, double> function) =>
        new(1, $"{name}(a)", operands =>
            Operand.Of(Measure.Plain, (number, _, _) => function(number), UnitRules.Plain(operands[0]))
        );

    /// <summary>A plain number is in radians.</summary>
    private static Function OfAngle(string name, Func<double, double> function) => new(1, $"{name}(wdir10)", operands =>
        {
            bool isInDegrees = operands[0].Measure.FactorTo(Measure.Degrees) is not null;
            Operand radians = isInDegrees ? UnitRules.ValueIn(operands[0], "rad") : UnitRules.Plain(operands[0]);
            return Operand.Of(Measure.Plain, (angle, _, _) => function(angle), radians);
        });

    /// <summary><c>Form</c> shows how it is written.</summary>
    private sealed record Function(int Arguments, string Form, Func<Operand[], Operand> Make)
    {
        public const int Several = -1;
    }
}
