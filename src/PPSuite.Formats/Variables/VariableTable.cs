using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Variables;

/// <summary>The variables that are known by name. Added ones come first, so they can replace a built-in one.</summary>
internal sealed partial class VariableTable(IReadOnlyList<Variable> variables)
{
    private const double MostHectopascals = 1100;

    public static VariableTable BuiltIn { get; } = new(ReadBuiltIn());

    /// <summary>Those that have a name of their own in files, models and products.</summary>
    public IReadOnlyList<Variable> All { get; } = [.. variables.Where(variable => !variable.IsIngredient)];

    private static List<Variable> ReadBuiltIn()
    {
        using JsonDocument table = JsonDocument.Parse(
            typeof(VariableTable).Assembly.GetManifestResourceStream("variables.json")!
        );
        List<Variable> rows = [];
        foreach (JsonElement row in table.RootElement.EnumerateArray())
        {
            rows.Add(Variable.From(row));
        }

        return rows;
    }

    public Variable this[string name] =>
        variables.FirstOrDefault(variable => variable.Name == name) ?? WindsAtHeight.Named(name)!;

    public VariableTable With(IEnumerable<Variable> added) =>
        new([.. added.Concat(variables).DistinctBy(variable => variable.Name)]);

    /// <summary>
    /// Reads a name, an alias or a CF standard name, with any level or window. Null where the table has no such
    /// variable.
    /// </summary>
    public VariableName? Parse(string text)
    {
        Variable? whole = All.FirstOrDefault(v => !v.IsOnPressure && v.IsCalled(text))
            ?? All.FirstOrDefault(v =>
                !v.IsOnPressure && text.Equals(v.StandardName, StringComparison.OrdinalIgnoreCase)
            )
            ?? WindsAtHeight.Named(text);
        if (whole is not null)
        {
            return new(whole);
        }

        Match match = Suffixed().Match(text);
        if (!match.Success)
        {
            return null;
        }

        string stem = match.Groups[1].Value;
        double number = double.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture);
        string unit = match.Groups[3].Value;
        return All.FirstOrDefault(v => v.IsCalled(stem)) switch
        {
            { IsOnPressure: true } variable when unit is "" or "hPa" && number <= MostHectopascals => new(
                variable,
                number
            ),
            { Statistic: not Statistic.Instant } variable when unit != "hPa" && number > 0 => new(
                variable,
                Window: unit == "min" ? TimeSpan.FromMinutes(number) : TimeSpan.FromHours(number)
            ),
            _ => null,
        };
    }

    /// <summary>
    /// The variable on a level that passes a test. The maximum of <c>t2m</c> over a window is <c>tmax</c>; other
    /// statistics of it have no name.
    /// </summary>
    public Variable? Find(Level level, Statistic statistic, Func<Variable, bool> matches) =>
        Refine(All.FirstOrDefault(variable => variable.Levels.Contains(level.Kind) && matches(variable)), statistic);

    /// <summary>The speed or the direction of the wind that a component is part of, or null.</summary>
    public Variable? WholeOf(Variable component, bool isAngle) =>
        All.Concat(WindsAtHeight.Beside(component))
            .FirstOrDefault(each =>
                !each.IsWindComponent && each.IsAngle == isAngle && each.Components.Contains(component.Name)
            );

    public Variable? Refine(Variable? variable, Statistic statistic)
    {
        if (variable is null)
        {
            return null;
        }

        bool isUnsaid =
            statistic == Statistic.Instant || (statistic == Statistic.Other && variable.Statistic != Statistic.Instant);
        bool isEnergy = statistic == Statistic.Sum && variable.Statistic == Statistic.Average;
        if (isUnsaid || isEnergy || statistic == variable.Statistic)
        {
            return variable;
        }

        return variables.FirstOrDefault(other => other.ExtremeOf == variable.Name && other.Statistic == statistic);
    }

    [GeneratedRegex(@"^(.+?)_?([0-9]{1,4}(?:\.[0-9]+)?)(h|min|hPa|)$")]
    private static partial Regex Suffixed();
}
