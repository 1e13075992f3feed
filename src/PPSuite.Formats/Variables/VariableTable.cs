using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>A variable with its pressure level or time window: what <c>t850</c> or <c>tp6</c> stands for.</summary>
internal sealed record VariableName(Variable Variable, double Hectopascals = 0, TimeSpan? Window = null)
{
    public Quantity Quantity => new(ToString(), Variable.Units) { Lower = Variable.Lower, Upper = Variable.Upper, HasMassAtLower = Variable.MassAtLower };

    public override string ToString()
    {
        if (Variable.IsOnPressure)
        {
            // u10 and u100 are winds above the ground, so those pressure levels say their unit.
            return $"{Variable.Name}{Hectopascals}{(Hectopascals is 2 or 10 or 100 && Variable.Name is "u" or "v" or "r" ? "hPa" : "")}";
        }

        return Window is not { } window
            ? Variable.Name
            : $"{Variable.Name}{(char.IsDigit(Variable.Name[^1]) ? "_" : "")}{(window.Minutes == 0 ? $"{window.TotalHours}" : $"{window.TotalMinutes}min")}";
    }
}

/// <summary>The variables that are known by name. Added ones come first, so they can replace a built-in one.</summary>
internal sealed partial class VariableTable(IReadOnlyList<Variable> variables)
{
    public static VariableTable BuiltIn { get; } = new(ReadBuiltIn());

    public IReadOnlyList<Variable> All => variables;

    private static List<Variable> ReadBuiltIn()
    {
        using JsonDocument table = JsonDocument.Parse(typeof(VariableTable).Assembly.GetManifestResourceStream("variables.json")!);
        List<Variable> rows = [];
        foreach (JsonElement row in table.RootElement.EnumerateArray())
        {
            rows.Add(Variable.From(row));
        }

        return rows;
    }

    public Variable this[string name] => variables.First(variable => variable.Name == name);

    public VariableTable With(IEnumerable<Variable> added) => new([.. added.Concat(variables).DistinctBy(variable => variable.Name)]);

    /// <summary>Reads a name, an alias or a CF standard name, with any level or window. Null where the table has no such variable.</summary>
    public VariableName? Parse(string text)
    {
        Variable? whole = variables.FirstOrDefault(v => !v.IsOnPressure && v.IsCalled(text))
            ?? variables.FirstOrDefault(v => !v.IsOnPressure && text.Equals(v.StandardName, StringComparison.OrdinalIgnoreCase));
        if (whole is not null)
        {
            return new(whole);
        }

        Match match = Suffixed().Match(text);
        if (!match.Success)
        {
            return null;
        }

        (string stem, double number, string unit) = (match.Groups[1].Value, double.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture), match.Groups[3].Value);
        return variables.FirstOrDefault(v => v.IsCalled(stem)) switch
        {
            { IsOnPressure: true } variable when unit is "" or "hPa" && number <= 1100 => new(variable, number),
            { Statistic: not Statistic.Instant } variable when unit != "hPa" && number > 0 =>
                new(variable, Window: unit == "min" ? TimeSpan.FromMinutes(number) : TimeSpan.FromHours(number)),
            _ => null,
        };
    }

    /// <summary>The variable on a level that passes a test. The maximum of <c>t2m</c> over a window is <c>tmax</c>; other statistics of it have no name.</summary>
    public Variable? Find(Level level, Statistic statistic, Func<Variable, bool> matches) =>
        Refine(variables.FirstOrDefault(variable => variable.Levels.Contains(level.Kind) && matches(variable)), statistic);

    public Variable? Refine(Variable? variable, Statistic statistic) =>
        variable is null || statistic == Statistic.Instant || statistic == variable.Statistic || (statistic == Statistic.Other && variable.Statistic != Statistic.Instant)
            ? variable
            : variables.FirstOrDefault(other => other.ExtremeOf == variable.Name && other.Statistic == statistic);

    [GeneratedRegex(@"^(.+?)_?([0-9]{1,4}(?:\.[0-9]+)?)(h|min|hPa|)$")]
    private static partial Regex Suffixed();
}
