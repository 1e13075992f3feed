using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>Settles the units of a column, from what is stated and what its values allow.</summary>
internal sealed class ColumnUnits
{
    private const int MostValuesJudged = 100_000;

    // Units that nothing states must make nearly all the values plausible. Stated ones need only make half.
    private const double ShareToGuess = 0.9;
    private const double ShareToBelieve = 0.5;

    private readonly Variable _variable;
    private readonly double[] _values;
    private readonly string _place;
    private readonly string _cure;

    private ColumnUnits(string name, Variable variable, IEnumerable<double> values, string place)
    {
        _variable = variable;
        _values =
        [
            .. values.Where(value => !double.IsNaN(value) && !MissingMarks.IsSentinel(value)).Take(MostValuesJudged),
        ];
        _place = place;
        _cure =
            $"State them in the header, as in '{name} [{variable.Units}]', or pass --observation-units {name}=UNITS.";
    }

    /// <summary>
    /// The user's word counts first, then the file's, then the producer's habit. Without any, only one may be
    /// plausible.
    /// </summary>
    public static SettledUnits Resolve(Meaning meaning, IEnumerable<double> values, string place, ReadOptions options)
    {
        string? given = options.UnitsOf(meaning.Name)
            ?? (meaning.Known is { } name ? options.UnitsOf(name.Variable.Name) : null);
        string? stated = given ?? meaning.Units;
        if (meaning.Known?.Variable is not { } variable)
        {
            return stated is null
                ? new(Conversion.None, "1", "none")
                : new(Units.Between(stated, Units.Held(stated))!.Value, Units.Held(stated), stated);
        }

        var column = new ColumnUnits(meaning.Name, variable, values, place);
        if (meaning.Rule is { Units: { } usual } rule && (!rule.IsWhole || !meaning.HasDecimals))
        {
            stated ??= usual;
        }

        if (
            stated is not null
            && variable.Statistic == Statistic.Average
            && meaning.Known.Window is { } window
            && Units.ToWatts(stated, window) is { } toWatts
        )
        {
            return new(toWatts, variable.Units, stated);
        }

        if (stated is not null)
        {
            return new(column.Checked(stated), variable.Units, stated);
        }

        string guess = column.Guess();
        if (column._values.Length > 0)
        {
            options.Reporter.Warn(
                $"{place}: the units are not stated. It is taken for {variable.Title} in {guess}, "
                    + $"a guess from values such as {column._values[0]}. {column._cure}"
            );
        }

        return new(column.Checked(guess), variable.Units, $"{guess}, guessed");
    }

    private double PlausibleShare(Conversion conversion) =>
        _values.Length == 0
            ? 1
            : (double)_values.Count(value => _variable.IsPlausible(conversion.Apply(value))) / _values.Length;

    private string Guess()
    {
        if (_values.Length == 0)
        {
            return _variable.Units;
        }

        string[] fitting =
        [
            .. Units
                .Like(_variable.Units)
                .Where(units => PlausibleShare(Units.Between(units, _variable.Units)!.Value) > ShareToGuess),
        ];
        if (fitting is [var only])
        {
            return only;
        }

        string doubt =
            fitting.Length == 0 ? $"fit none for {_variable.Title}" : $"could be in {string.Join(" or ", fitting)}";
        throw new InputException(
            $"{_place}: the units are not stated, and values such as {_values[0]} {doubt}. {_cure}"
        );
    }

    private Conversion Checked(string units)
    {
        Conversion conversion = Units.Between(units, _variable.Units)
            ?? throw new InputException(
                $"{_place}: {Text.Quote(units)} are not units of {_variable.Title}, "
                    + $"which needs one of {Text.Some(Units.Like(_variable.Units), 12)}. {_cure}"
            );
        if (PlausibleShare(conversion) < ShareToBelieve)
        {
            double example = _values.First(value => !_variable.IsPlausible(conversion.Apply(value)));
            throw new InputException(
                $"{_place}: values such as {example} {units} cannot be {_variable.Title}, "
                    + $"so the units are wrong. {_cure}"
            );
        }

        return conversion;
    }
}
