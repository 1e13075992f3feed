using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>Puts one variable's fields in the units in which it is held. Of impossible values it warns once.</summary>
/// <param name="quantity">What they are to become.</param>
/// <param name="variable">Null for one that is not in the table, and so has no plausible range.</param>
/// <param name="statedUnits">What the user says that the files' units are, or null.</param>
/// <param name="reporter">Hears the warning.</param>
internal sealed class FieldConverter(Quantity quantity, Variable? variable, string? statedUnits, IReporter reporter)
{
    private readonly Dictionary<FieldType, Conversion> _conversions = [];
    private int _warnings;

    public Field Convert(Field field)
    {
        FieldType type = field.Type;
        if (!_conversions.TryGetValue(type, out Conversion conversion))
        {
            conversion = ConversionOf(field);
            _conversions[type] = conversion;
        }

        if (type.IsProbability)
        {
            Conversion toFraction = Units.Between(type.Units, "1") ?? Conversion.None;
            return new ConvertedField(
                field,
                toFraction,
                null,
                WarnOnce,
                labels: [.. field.Labels.Select(conversion.Apply)]
            );
        }

        return type.Role == Role.Spread
            ? new ConvertedField(field, conversion with { Offset = 0 }, null, WarnOnce)
            : new ConvertedField(field, conversion, variable, WarnOnce);
    }

    private void WarnOnce(string message)
    {
        if (Interlocked.Increment(ref _warnings) == 1)
        {
            reporter.Warn(message);
        }
    }

    /// <summary>For a probability, that of its thresholds.</summary>
    private Conversion ConversionOf(Field field)
    {
        FieldType type = field.Type;
        if (type.Problem is { } problem)
        {
            throw new InputException($"{field.Source}: {problem}");
        }

        string units = type.IsProbability ? type.ThresholdUnits : statedUnits ?? type.Units;
        if (units == "" && type.StandIn is { } usual)
        {
            units = usual.Units;
            reporter.Warn(
                $"{field.Source}: {type.OwnName} has no units, and is taken to be in {units}, "
                    + "as is usual under that name. --forecast-units says otherwise."
            );
        }

        if (Units.Between(units == "" && quantity.Units == "1" ? "1" : units, quantity.Units) is { } conversion)
        {
            return conversion;
        }

        string found = units == "" ? "has no units" : $"is in {Text.Quote(units)}";
        throw new InputException(
            $"{field.Source}: {type.OwnName} {found}, and {quantity.Name} needs one of "
                + $"{Text.Some(Units.Like(quantity.Units), 12)}. "
                + "Choose another variable, or state the true units with --forecast-units or --observation-units."
        );
    }
}
