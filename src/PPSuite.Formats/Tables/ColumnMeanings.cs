using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>The variable that a header names, and the units that are stated for it.</summary>
internal sealed record Meaning(string Name, VariableName? Known, string? Units)
{
    /// <summary>What its producer is known to mean by it.</summary>
    public ColumnRule? Rule { get; init; }

    /// <summary>True once a value was seen to be written with decimals.</summary>
    public bool HasDecimals { get; init; }

    public Meaning Over(TimeSpan window)
    {
        VariableName name = Known! with { Window = window };
        return this with { Name = name.ToString(), Known = name };
    }
}

internal static class ColumnMeanings
{
    private const double LeastHectopascals = 50;

    public static Meaning Of(Column column, Header header) => AllOf(column, header)[0];

    /// <summary>A cell that packs several values has a meaning for each.</summary>
    public static Meaning[] AllOf(Column column, Header header)
    {
        ColumnRule[] rules = [.. header.Producer?.Columns.Where(rule => rule.Keys.Contains(column.Key)) ?? []];
        Meaning[] meanings =
            rules.Length > 0 ? [.. rules.Select(rule => ByRule(column, rule, header))] : [ByHeader(column, header)];
        if (AsChosen(column, meanings, header.Options) is { } chosen)
        {
            return [WithNotedUnits(chosen, column, header)];
        }

        // Where the user has chosen another column for a variable, this one is not it.
        Meaning[] left =
        [
            .. meanings.Where(meaning =>
                meaning.Known is not null && !header.Options.Columns.ContainsKey(meaning.Name)
            ),
        ];
        return left.Length == 0
            ? [Unknown(column)]
            : [.. left.Select(meaning => WithNotedUnits(meaning, column, header))];
    }

    private static Meaning Unknown(Column column) => new(column.Name, null, column.Units);

    private static Meaning? AsChosen(Column column, Meaning[] usual, ReadOptions options)
    {
        foreach ((string name, string chosen) in options.Columns)
        {
            if (chosen == column.Header || Column.Of(0, chosen).Key == column.Key)
            {
                VariableName? named = options.Variables.Parse(name);
                string? units = column
                    .Readings()
                    .Select(reading => reading.Units)
                    .FirstOrDefault(units => units is not null);
                ColumnRule? rule = usual.FirstOrDefault(meaning => meaning.Known?.Variable == named?.Variable)?.Rule;
                return new(named?.ToString() ?? name, named, units) { Rule = rule };
            }
        }

        return null;
    }

    private static Meaning WithNotedUnits(Meaning meaning, Column column, Header header)
    {
        if (meaning is not { Units: null, Known.Variable: var variable } || header.Notes.Count == 0)
        {
            return meaning;
        }

        return meaning with
        {
            Units = NoteUnits.Of(column, variable.Units, header.Notes),
        };
    }

    private static Meaning ByRule(Column column, ColumnRule rule, Header header)
    {
        VariableName? known = rule.Variable is null ? null : header.Options.Variables.Parse(rule.Variable);
        return known is null ? Unknown(column) : new(known.ToString(), known, column.Units) { Rule = rule };
    }

    private static Meaning ByHeader(Column column, Header header)
    {
        foreach ((string name, string? units) in column.Readings())
        {
            if (ProducerTable.RuleOf(Text.Key(name)) is { } rule)
            {
                return ByRule(column with { Units = units }, rule, header);
            }

            bool hasOwnWords = header.Producer is { IsOpen: false };
            if (!hasOwnWords && Find(name, header.Options.Variables) is var (known, implied))
            {
                return AsLogged(column, known, header.Options.Variables) is { } logged
                    ? new(logged.ToString(), logged, units ?? implied)
                    : Unknown(column);
            }
        }

        return Unknown(column);
    }

    /// <summary>
    /// A logger's maximum of the temperature is tmax, and its deviation is no variable. A mean or a total stays what
    /// it is named as.
    /// </summary>
    private static VariableName? AsLogged(Column column, VariableName name, VariableTable table)
    {
        if (column.Logged is not (Statistic.Maximum or Statistic.Minimum or Statistic.Other))
        {
            return name;
        }

        return table.Refine(name.Variable, column.Logged.Value) is { } variable
            ? name with
            {
                Variable = variable,
            }
            : null;
    }

    private static (VariableName Name, string? ImpliedUnits)? Find(string name, VariableTable table)
    {
        // In a table T2 is more likely a second thermometer than 2 hPa.
        VariableName? parsed = table.Parse(name) ?? table.Parse(name.Replace(' ', '_'));
        if (parsed is not (null or { Variable.IsOnPressure: true, Hectopascals: < LeastHectopascals }))
        {
            return (parsed, null);
        }

        string key = Text.Key(name);
        foreach (Variable variable in table.All.Where(variable => !variable.IsOnPressure))
        {
            string[] headers = [.. variable.Columns, variable.StandardName ?? variable.Name, variable.Title];
            foreach (string[] nameAndUnits in headers.Select(header => header.Split('=')))
            {
                if (Text.Key(nameAndUnits[0]) == key)
                {
                    return (new(variable), nameAndUnits.ElementAtOrDefault(1));
                }
            }
        }

        return null;
    }
}
