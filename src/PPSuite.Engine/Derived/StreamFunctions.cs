using PPSuite.Engine.Formulas;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Remapping;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>
/// The functions that need other times, other points or a file. Each call becomes a <see cref="Derivation"/>.
/// </summary>
internal sealed class StreamFunctions(FormulaText formula, CallSyntax call, DerivedVariables known)
{
    private static readonly Dictionary<string, string> Forms = new()
    {
        ["max"] = "max(t2m, 24h) or max(t2m, day Europe/Berlin)",
        ["min"] = "min(t2m, 24h) or min(t2m, day Europe/Berlin)",
        ["sum"] = "sum(tp6, 24h) or sum(tp6, day UTC)",
        ["mean"] = "mean(t2m, 24h) or mean(t2m, day Europe/Berlin)",
        ["any"] = "any(t2m < 0 degC, 24h)",
        ["all"] = "all(t2m < 0 degC, 24h)",
        ["hours"] = "hours(fg10 > 20 m/s, 24h)",
        ["spell"] = "spell(fg10 > 20 m/s, 24h)",
        ["change"] = "change(msl, 3h)",
        ["area"] = "area(t2m), or area(t2m, SOUTH, WEST, NORTH, EAST)",
        ["group"] = "group(t2m, EDDH, EDDW)",
        ["total"] = "total(power), or total(power, A, B)",
        ["region_mean"] = "region_mean(tp24)",
        ["region_max"] = "region_max(fg10)",
        ["region_min"] = "region_min(t2m)",
        ["region_total"] = "region_total(power)",
        ["region_share"] = "region_share(t2m < 0 degC)",
        ["power"] = "power(si100, curve.csv)",
    };

    private static readonly string[] OfConditions = ["any", "all", "hours", "spell", "region_share"];

    private readonly string[] _texts =
    [
        .. call.Arguments.Skip(1).Select(argument => (argument as TextSyntax)?.Text ?? formula.TextOf(argument)),
    ];

    public static IEnumerable<string> Names => Forms.Keys;

    /// <summary>
    /// With a length of time after its first argument, max is over time. Otherwise it is the largest of its arguments.
    /// </summary>
    public static bool Serves(CallSyntax call) =>
        call.Function is "max" or "min"
            ? call.Arguments is [_, TextSyntax]
                || (call.Arguments is [_, NumberSyntax number] && Durations.Unit(number.Units) is not null)
            : Forms.ContainsKey(call.Function);

    /// <summary>With no name, the result is known only to the formula.</summary>
    public Operand Apply(Operand argument, string? name)
    {
        RequireFitting(argument);
        VariableLayout input = known.VariableOf(argument, formula.TextOf(call.Arguments[0]));
        VariableLayout made = known.Include(DerivationOf(name ?? known.FreeName(formula.TextOf(call)), input));
        bool keepsUnits = made.Quantity.Units == input.Quantity.Units && argument.Kind == OperandKind.Number;

        // The product has no units for a change, so a number that it is compared with needs its own.
        return call.Function == "change"
            ? Operand.Of(made)
            : Operand.Of(made) with
            {
                Shown = keepsUnits ? argument.Shown : Conversion.None,
            };
    }

    private void RequireFitting(Operand argument)
    {
        bool fits = call.Function switch
        {
            "area" => _texts.Length is 0 or 4,
            "group" => _texts.Length > 0,
            "total" => true,
            _ when call.Function.StartsWith("region_", StringComparison.Ordinal) => _texts.Length == 0,
            _ => _texts.Length == 1,
        };
        if (!fits || _texts.Contains(""))
        {
            throw PointFunctions.WrongArguments(call.Function, Forms[call.Function]);
        }

        if (OfConditions.Contains(call.Function))
        {
            PointFunctions.RequireCondition(argument);
        }
        else if (argument.Kind == OperandKind.Category || call.Function is "change" or "power")
        {
            UnitRules.RequireNumbers(argument);
        }

        if (
            call is { Function: "max" or "min", Arguments: [_, NumberSyntax { Units: "m" }] }
            && Units.KindOf(argument.UnitsText) == "m"
        )
        {
            known.Note(new MinutesNotMetres(formula.TextOf(call)));
        }
    }

    private Derivation DerivationOf(string name, VariableLayout input) =>
        call.Function switch
        {
            "area" => AreaMean.OfBox(name, OnPoints(input), known.Layout, _texts),
            "group" => AreaMean.OfStations(name, OnPoints(input), known.Layout, _texts),
            "total" => AreaMean.TotalOf(name, OnPoints(input), known.Layout, _texts),
            "region_mean" or "region_share" => OverRegions.Of(name, OnPoints(input), Reduction.Mean, known),
            "region_max" => OverRegions.Of(name, OnPoints(input), Reduction.Maximum, known),
            "region_min" => OverRegions.Of(name, OnPoints(input), Reduction.Minimum, known),
            "region_total" => OverRegions.Of(name, OnPoints(input), Reduction.Total, known),
            "power" => PowerCurve.Read(name, input, Path.GetFullPath(_texts[0], formula.Folder), known.Options),
            "change" => ChangeOverTime.Of(name, input, TimeWindow.Parse(_texts[0])),
            _ => OverTime.Of(name, call.Function, input, TimeWindow.Parse(_texts[0]), known),
        };

    private VariableLayout OnPoints(VariableLayout input) =>
        input.IsOnRegions
            ? throw new InputException(
                $"{call.Function} needs points, and {input.Name} is of regions already. Use it as it is."
            )
            : input;
}
