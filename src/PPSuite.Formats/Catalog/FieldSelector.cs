using System.Collections.Concurrent;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>Finds the fields that a <c>--variable</c> name stands for.</summary>
internal sealed class FieldSelector(FieldCatalog catalog, bool asObservations = false)
{
    private readonly ReadOptions _options = catalog.Options;
    private readonly ConcurrentDictionary<(string Text, Role Role), FieldSeries?> _selected = [];
    private readonly FieldIndex _index = new(catalog);

    private KnownFields Known => new(_index, _options, () => TrySelect("orog"));

    /// <summary>The name that selects a field, as <c>inspect</c> shows it.</summary>
    public static string NameOf(Field field)
    {
        if (field.Type.Variable is not { } variable)
        {
            return field.Type.OwnName;
        }

        FieldTime time = field.Time;
        bool isSumOverWindow =
            variable.Statistic == Statistic.Sum && time.Window != time.Lead && time.Window > TimeSpan.Zero;
        return new VariableName(
            variable,
            field.Type.Level.Hectopascals,
            isSumOverWindow ? time.Window : null
        ).ToString();
    }

    /// <summary>
    /// The name that selects a field that is not in the table: the file's own, with its level and statistic where
    /// others share it.
    /// </summary>
    public static string OwnSelector(FieldType type, IEnumerable<FieldType> namesakes, VariableTable table)
    {
        bool isUnique = namesakes.All(other => other.Level == type.Level && other.Statistic == type.Statistic);
        return isUnique && table.Parse(type.OwnName) is null ? type.OwnName : Qualified(type);
    }

    /// <summary>Takes the first of <paramref name="roles"/> that the files have; members if none is named.</summary>
    public FieldSeries Select(string text, params Role[] roles) => TrySelect(text, roles) ?? throw NotFound(text);

    public FieldSeries? TrySelect(string text, params Role[] roles)
    {
        foreach (Role role in roles.DefaultIfEmpty(Role.Member))
        {
            if (_selected.GetOrAdd((text, role), key => InRole(key.Text, key.Role)) is { } series)
            {
                return series;
            }
        }

        return null;
    }

    public InputException NotFound(string text) => MissingVariable.Explain(text, catalog, _index.ByType);

    private static string Qualified(FieldType type)
    {
        string[] parts = [type.Level.Text.Replace(" ", ""), type.StatisticText];
        return $"{type.OwnName}@{string.Join(':', parts.Where(part => part != ""))}";
    }

    private static (string Key, string Value)[] KeysIn(string text)
    {
        List<(string Key, string Value)> keys = [];
        foreach (string pair in text.Split([':', ',']))
        {
            if (pair.Split('=') is not [var key, var value])
            {
                throw new InputException($"{Text.Quote(text)}: write GRIB keys as KEY=VALUE:KEY=VALUE.");
            }

            keys.Add((key.Trim(), value.Trim()));
        }

        return [.. keys];
    }

    private static void RequireOneKind(string text, Field[] fields)
    {
        string[] kinds =
        [
            .. fields.Select(field => field.Type).Distinct().Select(type => $"[{type.Description}]").Distinct(),
        ];
        if (kinds.Length > 1)
        {
            throw new InputException(
                $"{fields[0].Source}: {Text.Quote(text)} fits {kinds.Length} different fields: "
                    + $"{Text.Some(kinds, 6)}. `ppsuite inspect` gives the name to use for each."
            );
        }
    }

    private FieldSeries? InRole(string text, Role role)
    {
        if (text.Contains('@'))
        {
            return AsFound(text, _index.Of(type => type.Role == role && Qualified(type) == text), role);
        }

        if (text.Contains('='))
        {
            (string Key, string Value)[] keys = KeysIn(text);
            return AsFound(text, [.. _index.Of(type => type.Role == role).Where(field => field.HasKeys(keys))], role);
        }

        VariableName? name = _options.Variables.Parse(text);
        if (name is not null && Known.Of(name, text, role) is { Length: > 0 } known)
        {
            if (known[0].Type.IsLevelAssumed)
            {
                _options.Reporter.Info($"{known[0].Source} states no level, and is taken to be {name}.");
            }

            return new(name.Quantity, name, role, known);
        }

        return ByOwnName(text, name, role) ?? Unnamed(text, name, role) ?? MeansOf(text, name, role);
    }

    /// <summary>
    /// Where the files have a variable only as means over windows, its name stands for those. The series has no
    /// <see cref="FieldSeries.Name"/>, since the table's variable is an instant.
    /// </summary>
    private FieldSeries? MeansOf(string text, VariableName? name, Role role)
    {
        if (name is not { Variable: { Statistic: Statistic.Instant, IsAngle: false } variable })
        {
            return null;
        }

        bool IsOnLevel(FieldType type) =>
            variable.Levels.Contains(type.Level.Kind) && type.Level.Hectopascals == name.Hectopascals;
        bool IsMean(FieldType type) =>
            type is { Variable: null, Statistic: Statistic.Average, IsGridRelative: false }
            && type.Role == role
            && (
                _options.Variables.Parse(type.OwnName) == name
                || (IsOnLevel(type) && type.Grib2 is { } codes && variable.Grib2.Any(codes.IsParameter))
            );

        Field[] fields = Array.FindAll(_index.Of(IsMean), field => field.Time.Window > TimeSpan.Zero);
        if (fields.Length == 0)
        {
            return null;
        }

        RequireOneKind(text, fields);
        Field[] merged = _index.Merge(fields, name.Quantity, variable, text);
        FieldIndex.RequireOneWindow(text, merged);
        return new(name.Quantity, name: null, role, merged);
    }

    private FieldSeries? ByOwnName(string text, VariableName? name, Role role)
    {
        // A file's own name must not turn a daily mean or another window into the table's variable of that name.
        bool isNameInTable = name?.ToString() == text;
        static bool IsPlain(FieldType type) =>
            type.Variable is null && type.Statistic == Statistic.Instant && type.Level == Level.Unstated;
        return AsFound(
            text,
            _index.Of(type => type.Role == role && type.OwnName == text && (!isNameInTable || IsPlain(type))),
            role
        );
    }

    /// <summary>
    /// verif's layout does not name its variable: only the units can tell whether it may be the one meant.
    /// </summary>
    private FieldSeries? Unnamed(string text, VariableName? name, Role role)
    {
        bool MayBeMeant(FieldType type) =>
            name is null ? text is "fcst" or "ensemble" : Units.Between(type.Units, name.Variable.Units) is not null;
        string[] words = asObservations ? ["obs"] : ["ensemble", "fcst"];
        foreach (string word in words)
        {
            Field[] fields = _index.Of(type =>
                type.Role == role && type.OwnName == word && type.Variable is null && MayBeMeant(type)
            );
            if (fields.Length > 0)
            {
                return name is null
                    ? AsFound(text, fields, role)
                    : new(name.Quantity, name, role, _index.Merge(fields, name.Quantity, name.Variable, text));
            }
        }

        return null;
    }

    /// <summary>Fields as the file has them, or null for none. They must be of one kind.</summary>
    private FieldSeries? AsFound(string text, Field[] fields, Role role)
    {
        if (fields.Length == 0)
        {
            return null;
        }

        RequireOneKind(text, fields);
        FieldType type = fields[0].Type;
        VariableName? name =
            type.Variable is null || type.IsGridRelative ? null : _options.Variables.Parse(NameOf(fields[^1]));
        string units = type.IsProbability ? type.ThresholdUnits : _options.UnitsOf(text) ?? type.Units;
        Quantity quantity = name?.Quantity ?? new(type.OwnName, Units.Held(units));
        if (type.IsGridRelative)
        {
            _options.Reporter.Warn(
                $"{type.OwnName} is the wind along the grid's axis, and is not turned. "
                    + "Names such as u10 and v850 give eastward and northward winds."
            );
        }

        Field[] merged = _index.Merge(fields, quantity, name?.Variable, text);
        FieldIndex.RequireOneWindow(text, merged);
        return new(quantity, name, role, merged);
    }
}
