using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite;

/// <summary>The checks that all arrays from another program get.</summary>
internal static class Arrays
{
    private static int _named;

    /// <summary>What messages call some arrays, where they would name a file. No two are the same.</summary>
    public static string NameFor(string variable) =>
        $"the arrays of {variable} (no. {Interlocked.Increment(ref _named)})";

    /// <summary>A time of no stated kind is UTC.</summary>
    public static DateTime AsUtc(DateTime time) =>
        time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : DateTime.SpecifyKind(time, DateTimeKind.Utc);

    /// <summary>Null for a variable that is not in the table, whose units may be any.</summary>
    public static VariableName? RequireFitting(string variable, string units)
    {
        if (string.IsNullOrWhiteSpace(variable) || string.IsNullOrWhiteSpace(units))
        {
            throw new InputException(
                "Name the variable and its units, as in t2m and degC. A pure number has the units 1."
            );
        }

        VariableName? known = VariableTable.BuiltIn.Parse(variable);
        if (known is not null && Units.Between(units, known.Variable.Units) is null)
        {
            throw new InputException(
                $"{variable} cannot be in {Text.Quote(units)}. Give one of "
                    + $"{Text.Some(Units.Like(known.Variable.Units), 12)}."
            );
        }

        if (known is { Variable.Statistic: not Statistic.Instant, Window: null })
        {
            throw new InputException(
                $"{variable} is of a span of time. "
                    + $"Give the hours in its name, as in {known with { Window = TimeSpan.FromHours(6) }}."
            );
        }

        return known;
    }

    public static void RequireEachOnce<T>(IReadOnlyList<T> items, string what)
    {
        if (items.Count == 0 || items.Distinct().Count() < items.Count)
        {
            throw new InputException(
                $"The {what} are {(items.Count == 0 ? "empty" : "not all different")}. Give at least one, "
                    + "and each once."
            );
        }
    }
}
