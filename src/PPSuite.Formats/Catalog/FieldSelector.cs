using System.Collections.Concurrent;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>
/// Finds the fields that a <c>--variable</c> name stands for, and derives those that the files hold in another form.
/// </summary>
internal sealed class FieldSelector(FieldCatalog catalog, bool asObservations = false)
{
    private readonly ReadOptions _options = catalog.Options;
    private readonly ConcurrentDictionary<(string Text, Role Role), FieldSeries?> _selected = [];
    private readonly ILookup<FieldType, Field> _byType = OnChosenGrid(catalog).ToLookup(field => field.Type);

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

    public InputException NotFound(string text) => MissingVariable.Explain(text, catalog, _byType);

    private static IEnumerable<Field> OnChosenGrid(FieldCatalog catalog)
    {
        if (catalog.Options.GridNumber is not { } number)
        {
            return catalog.Fields;
        }

        Geometry wanted = catalog.Geometries.ElementAtOrDefault(number - 1)
            ?? throw new InputException(
                $"--grid-number is {number}, but the files have "
                    + $"{Text.Count(catalog.Geometries.Count, "grid")}. `ppsuite inspect` lists them."
            );
        return catalog.Fields.Where(field => field.Geometry == wanted);
    }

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

    private static void RequireOneWindow(string text, Field[] fields)
    {
        IEnumerable<Field>? clash = fields
            .GroupBy(field => (field.Time.Cycle, field.Time.Lead, field.Geometry))
            .FirstOrDefault(group => group.Count() > 1);
        if (clash is null)
        {
            return;
        }

        string SelectorOf(Field field) =>
            field.Type.Variable is { } variable
                ? $"{new VariableName(variable, Window: field.Time.Window)}"
                : $"{text}:lengthOfTimeRange=N";
        throw new InputException(
            $"{clash.First().Source}: {Text.Quote(text)} is there for several time windows at "
                + $"{clash.First().Time}. Name one: {Text.Some(clash.Select(SelectorOf))}."
        );
    }

    private Field[] Of(Func<FieldType, bool> wanted) =>
        [.. _byType.Where(group => wanted(group.Key)).SelectMany(group => group)];

    private FieldSeries? InRole(string text, Role role)
    {
        if (text.Contains('@'))
        {
            return AsFound(text, Of(type => type.Role == role && Qualified(type) == text), role);
        }

        if (text.Contains('='))
        {
            (string Key, string Value)[] keys = KeysIn(text);
            return AsFound(text, [.. Of(type => type.Role == role).Where(field => field.HasKeys(keys))], role);
        }

        VariableName? name = _options.Variables.Parse(text);
        if (name is not null && Known(name, text, role) is { Length: > 0 } known)
        {
            return new(name.Quantity, name, role, known);
        }

        return ByOwnName(text, name, role) ?? Unnamed(text, name, role);
    }

    private FieldSeries? ByOwnName(string text, VariableName? name, Role role)
    {
        // A file's own name must not turn a daily mean or another window into the table's variable of that name.
        bool isNameInTable = name?.ToString() == text;
        static bool IsPlain(FieldType type) =>
            type.Variable is null && type.Statistic == Statistic.Instant && type.Level == Level.Unstated;
        return AsFound(
            text,
            Of(type => type.Role == role && type.OwnName == text && (!isNameInTable || IsPlain(type))),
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
            Field[] fields = Of(type =>
                type.Role == role && type.OwnName == word && type.Variable is null && MayBeMeant(type)
            );
            if (fields.Length > 0)
            {
                return name is null
                    ? AsFound(text, fields, role)
                    : new(name.Quantity, name, role, Merge(fields, name.Quantity, name.Variable, text));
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

        Field[] merged = Merge(fields, quantity, name?.Variable, text);
        RequireOneWindow(text, merged);
        return new(quantity, name, role, merged);
    }

    /// <summary>The fields of a variable in the table, as they are stored or derived from others.</summary>
    private Field[] Known(VariableName name, string text, Role role)
    {
        Variable variable = name.Variable;
        if (variable.Statistic == Statistic.Average)
        {
            return MeanFluxes(name, text, role);
        }
        Field[] direct = Direct(name, text, role);
        bool needsComponents =
            role == Role.Member && (direct.Length == 0 || direct.Any(field => field.Type.IsGridRelative));
        if (variable.Components is [var east, var north] && needsComponents)
        {
            Field[] Component(string component) =>
                Direct(
                    name with
                    {
                        Variable = _options.Variables[component],
                    },
                    component,
                    role,
                    variable.IsAngle ? null : _options.UnitsOf(text)
                );
            Field[] derived = Winds.Derive(variable, Component(east), Component(north), direct);
            return derived.Length > 0 || !variable.IsWindComponent ? derived : FromSpeedAndDirection(name);
        }

        if (variable.Statistic == Statistic.Instant || (name.Window is null && variable.Statistic != Statistic.Sum))
        {
            RequireOneWindow(text, direct);
            return direct;
        }

        return OverWindow(name, direct, role);
    }

    private Field[] FromSpeedAndDirection(VariableName component)
    {
        Field[] Whole(bool isAngle) =>
            _options.Variables.WholeOf(component.Variable, isAngle) is { } whole
                ? Direct(component with { Variable = whole }, whole.Name, Role.Member)
                : [];
        return Winds.Component(component.Variable, Whole(isAngle: false), Whole(isAngle: true));
    }

    private Field[] MeanFluxes(VariableName name, string text, Role role)
    {
        Field[] found = Of(type => type.Role == role && type.Variable == name.Variable);
        if (found.Any(field => field.Type.OwnName == text && field.Type.Grib2 is null))
        {
            found = [.. found.Where(field => field.Type.OwnName == text)];
        }
        string? stated = _options.UnitsOf(text) ?? _options.UnitsOf(name.Variable.Name);
        Field[] means =
            role == Role.Member
                ? Fluxes.Derive(found, name.Window, stated, _options.Reporter)
                : [.. found.Where(field => name.Window is null || field.Time.Window == name.Window)];
        var converter = new FieldConverter(
            name.Quantity,
            name.Variable,
            means == found ? stated : null,
            _options.Reporter
        );
        Field[] merged = Merge(means, converter);
        RequireOneWindow(text, merged);
        return merged;
    }

    private static Field[] Merge(Field[] fields, FieldConverter converter) =>
        [
            .. fields
                .Select(converter.Convert)
                .GroupBy(field => (field.Time, field.Geometry))
                .Select(group => MergedField.Of([.. group])),
        ];

    private Field[] OverWindow(VariableName name, Field[] direct, Role role)
    {
        Field[] unstated = name.Window is null ? [.. direct.Where(field => field.Time.Window is null)] : [];
        if (unstated.Length > 0)
        {
            _options.Reporter.Warn(
                $"{unstated[0].Source} does not say what period its sums cover, so they are used as they are. "
                    + "--sum-window can say it."
            );
        }

        if (direct.FirstOrDefault(field => field.Type.IsTakenForRunTotal) is { } total)
        {
            _options.Reporter.Warn(
                $"{total.Source} does not say what period its sums cover, so they are taken as totals since the "
                    + "start of the run. Say so with --sum-window run, or say otherwise, as in --sum-window 6h."
            );
        }

        // Only members can be added up or differenced.
        IEnumerable<Field> stated =
            role == Role.Member
                ? Windows.Derive(direct, name.Window, name.Variable.Statistic)
                : direct.Where(field => field.Time.Window == (name.Window ?? field.Time.Lead));
        return [.. stated, .. unstated];
    }

    private Field[] Direct(VariableName name, string text, Role role, string? unitsOfWhole = null)
    {
        Field[] fields = Of(type =>
            type.Role == role && type.Variable == name.Variable && type.Level.Hectopascals == name.Hectopascals
        );
        if (fields.Length == 0)
        {
            fields = StandingIn(name, role);
        }

        // Of several that are the same variable, one with the very name is meant. GRIB2 names are ecCodes', not the
        // file's.
        if (fields.Any(field => field.Type.OwnName == text) && fields.All(field => field.Type.Grib2 is null))
        {
            fields = [.. fields.Where(field => field.Type.OwnName == text)];
        }

        // A gust at an instant stands in only where there is no maximum over a window.
        if (
            name.Variable.Statistic == Statistic.Maximum
            && fields.Any(field => field.Type.Statistic == Statistic.Maximum)
        )
        {
            fields = [.. fields.Where(field => field.Type.Statistic == Statistic.Maximum)];
        }

        // Sums that say what they cover are better than those that do not.
        if (
            fields.Any(field => field.Time.Window is not null && !field.Type.IsTakenForRunTotal)
            && fields.Any(field => field.Type.IsTakenForRunTotal)
        )
        {
            HashSet<string> unsure =
            [
                .. fields.Where(field => field.Type.IsTakenForRunTotal).Select(field => field.Type.OwnName),
            ];
            unsure.ExceptWith(
                fields
                    .Where(field => field.Time.Window > TimeSpan.Zero && !field.Type.IsTakenForRunTotal)
                    .Select(field => field.Type.OwnName)
            );
            fields = [.. fields.Where(field => !unsure.Contains(field.Type.OwnName))];
        }

        return Merge(fields, name.Quantity, name.Variable, text, unitsOfWhole);
    }

    private Field[] StandingIn(VariableName name, Role role)
    {
        Field[] fields = Of(type =>
            type.Role == role
            && type.StandIn is { Name: var given }
            && given.Variable == name.Variable
            && given.Hectopascals == name.Hectopascals
        );

        // Two that a file has side by side, such as NCEP's reductions to sea level, must not be mixed.
        string? first = fields
            .Where(field => field.Time.Window is null && field.Type.StandIn!.Translation == Translation.Renamed)
            .Min(field => field.Type.OwnName);
        return StandIns.Translate(
            [.. fields.Where(field => first is null || field.Time.Window is not null || field.Type.OwnName == first)],
            () => TrySelect("orog"),
            _options
        );
    }

    /// <summary>One field for each time and geometry, in the units in which the quantity is held.</summary>
    private Field[] Merge(
        Field[] fields,
        Quantity quantity,
        Variable? variable,
        string text,
        string? unitsOfWhole = null
    )
    {
        string? stated = _options.UnitsOf(text)
            ?? _options.UnitsOf(quantity.Name)
            ?? (variable is null ? null : _options.UnitsOf(variable.Name))
            ?? unitsOfWhole;
        return Merge(fields, new(quantity, variable, stated, _options.Reporter));
    }
}
