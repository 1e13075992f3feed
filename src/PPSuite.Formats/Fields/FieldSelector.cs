namespace PPSuite.Formats;

/// <summary>Finds the fields that a <c>--variable</c> name stands for, and derives those that the files hold in another form.</summary>
internal sealed class FieldSelector(FieldCatalog catalog, bool asObservations = false)
{
    private readonly ReadOptions _options = catalog.Options;
    private readonly ILookup<FieldType, Field> _byType = ByType(catalog);

    /// <summary>The name that selects a field, as <c>inspect</c> shows it.</summary>
    public static string NameOf(Field field) => field.Type.Variable is { } variable
        ? new VariableName(variable, field.Type.Level.Hectopascals,
            variable.Statistic == Statistic.Sum && field.Time.Window != field.Time.Lead && field.Time.Window > TimeSpan.Zero ? field.Time.Window : null).ToString()
        : field.Type.OwnName;

    /// <summary>The name that selects a field that is not in the table: the file's own, with its level and statistic where others share it.</summary>
    public static string OwnSelector(FieldType type, IEnumerable<FieldType> namesakes, VariableTable table) =>
        namesakes.All(other => (other.Level, other.Statistic) == (type.Level, type.Statistic)) && table.Parse(type.OwnName) is null ? type.OwnName : Qualified(type);

    /// <summary>Takes the first of <paramref name="roles"/> that the files have; members if none is named.</summary>
    public FieldSeries Select(string text, params Role[] roles) => TrySelect(text, roles) ?? throw NotFound(text);

    public FieldSeries? TrySelect(string text, params Role[] roles) =>
        (roles.Length > 0 ? roles : [Role.Member]).Select(role => text.Contains('@') ? ByLevel(text, role) : text.Contains('=') ? ByKeys(text, role) : ByName(text, role)).FirstOrDefault(series => series is not null);

    private static ILookup<FieldType, Field> ByType(FieldCatalog catalog)
    {
        if (catalog.Options.GridNumber is not { } number)
        {
            return catalog.Fields.ToLookup(field => field.Type);
        }

        Geometry wanted = catalog.Geometries.ElementAtOrDefault(number - 1)
            ?? throw new InputException($"--grid-number is {number}, but the files have {Text.Count(catalog.Geometries.Count, "grid")}. `ppsuite inspect` lists them.");
        return catalog.Fields.Where(field => field.Geometry == wanted).ToLookup(field => field.Type);
    }

    private static string Qualified(FieldType type) =>
        $"{type.OwnName}@{string.Join(':', new[] { type.Level.Text.Replace(" ", ""), type.Statistic == Statistic.Instant ? "" : $"{type.Statistic}".ToLowerInvariant() }.Where(part => part != ""))}";

    private FieldSeries? ByLevel(string text, Role role) => Of(type => type.Role == role && Qualified(type) == text) is { Length: > 0 } fields ? AsFound(text, fields, role) : null;

    private FieldSeries? ByName(string text, Role role)
    {
        VariableName? name = _options.Variables.Parse(text);
        if (name is not null && Known(name, text, role) is { Length: > 0 } known)
        {
            return new(name.Quantity, name, role, known);
        }

        // A file's own name must not turn a daily mean or another window into the table's variable of that name.
        Field[] own = Of(type => type.Role == role && type.OwnName == text && (name?.ToString() != text || (type.Variable is null && type.Statistic == Statistic.Instant && type.Level == Level.Unstated)));
        if (own.Length > 0)
        {
            return AsFound(text, own, role);
        }

        // verif's layout does not name its variable: only the units can tell whether it may be the one meant.
        string[] anonymous = asObservations ? ["obs"] : ["ensemble", "fcst"];
        Field[]? unnamed = anonymous.Select(word => Of(type => type.Role == role && type.OwnName == word && type.Variable is null
            && (name is null ? text is "fcst" or "ensemble" : Units.Between(type.Units, name.Variable.Units) is not null))).FirstOrDefault(fields => fields.Length > 0);
        return unnamed is null ? null : name is null ? AsFound(text, unnamed, role) : new(name.Quantity, name, role, Merge(unnamed, name.Quantity, name.Variable, text));
    }

    private FieldSeries? ByKeys(string text, Role role)
    {
        (string, string)[] keys = [.. text.Split([':', ',']).Select(pair => pair.Split('=') is [var key, var value]
            ? (key.Trim(), value.Trim())
            : throw new InputException($"{Text.Quote(text)}: write GRIB keys as KEY=VALUE:KEY=VALUE."))];
        Field[] fields = [.. Of(type => type.Role == role).Where(field => field.HasKeys(keys))];
        return fields.Length > 0 ? AsFound(text, fields, role) : null;
    }

    /// <summary>Fields as the file has them. They must be of one kind.</summary>
    private FieldSeries AsFound(string text, Field[] fields, Role role)
    {
        RequireOneKind(text, fields);
        FieldType type = fields[0].Type;
        VariableName? name = type.Variable is null || type.IsGridRelative ? null : _options.Variables.Parse(NameOf(fields[^1]));
        string units = type.Role is Role.ProbabilityAbove or Role.ProbabilityBelow ? type.ThresholdUnits : _options.UnitsOf(text) ?? type.Units;
        Quantity quantity = name?.Quantity ?? new(type.OwnName, Units.Held(units));
        if (type.IsGridRelative)
        {
            _options.Reporter.Warn($"{type.OwnName} is the wind along the grid's axis, and is not turned. Names such as u10 and v850 give eastward and northward winds.");
        }

        return new(quantity, name, role, OneWindow(text, Merge(fields, quantity, name?.Variable, text)));
    }

    private Field[] Known(VariableName name, string text, Role role)
    {
        Variable variable = name.Variable;
        Field[] direct = Direct(name, text, role);
        if (variable.Components is [var eastName, var northName] && role == Role.Member && (direct.Length == 0 || direct.Any(field => field.Type.IsGridRelative)))
        {
            Field[] Component(string component) => Direct(name with { Variable = _options.Variables[component] }, component, role);
            return Winds.Derive(variable, Component(eastName), Component(northName), direct);
        }

        if (variable.Statistic == Statistic.Instant || (name.Window is null && variable.Statistic != Statistic.Sum))
        {
            return OneWindow(text, direct);
        }

        Field[] unstated = [.. direct.Where(field => field.Time.Window is null)];
        if (name.Window is null && unstated.Length > 0)
        {
            _options.Reporter.Warn($"{unstated[0].Source} does not say what period its sums cover, so they are used as they are. --sum-window can say it.");
        }

        // Only members can be added up or differenced.
        return [.. role == Role.Member ? Windows.Derive(direct, name.Window, variable.Statistic) : direct.Where(field => field.Time.Window == (name.Window ?? field.Time.Lead)),
            .. name.Window is null ? unstated : []];
    }

    private Field[] Direct(VariableName name, string text, Role role)
    {
        Field[] fields = Of(type => type.Role == role && type.Variable == name.Variable && type.Level.Hectopascals == name.Hectopascals);
        if (fields.Any(field => field.Type.OwnName == text) && fields.All(field => field.Type.Grib2 is null))
        {
            fields = [.. fields.Where(field => field.Type.OwnName == text)];
        }

        // A gust at an instant stands in only where there is no maximum over a window.
        if (fields.Any(field => field.Type.Statistic == name.Variable.Statistic) && name.Variable.Statistic == Statistic.Maximum)
        {
            fields = [.. fields.Where(field => field.Type.Statistic == Statistic.Maximum)];
        }

        return Merge(fields, name.Quantity, name.Variable, text);
    }

    private Field[] Of(Func<FieldType, bool> wanted) => [.. _byType.Where(group => wanted(group.Key)).SelectMany(group => group)];

    private Field[] Merge(Field[] fields, Quantity quantity, Variable? variable, string text)
    {
        var conversions = new Dictionary<FieldType, Conversion>(ReferenceEqualityComparer.Instance);
        int warnings = 0;
        Action<string> warn = message => (Interlocked.Increment(ref warnings) == 1 ? _options.Reporter : null)?.Warn(message);
        Field Convert(Field field)
        {
            FieldType type = field.Type;
            bool isProbability = type.Role is Role.ProbabilityAbove or Role.ProbabilityBelow;
            if (!conversions.TryGetValue(type, out Conversion conversion))
            {
                conversions[type] = conversion = ConversionOf(field, isProbability ? type.ThresholdUnits : _options.UnitsOf(text) ?? _options.UnitsOf(quantity.Name) ?? type.Units, quantity);
            }

            return isProbability ? new ConvertedField(field, Units.Between(type.Units, "1") ?? Conversion.None, null, warn, [.. field.Labels.Select(conversion.Apply)])
                : type.Role == Role.Spread ? new ConvertedField(field, conversion with { Offset = 0 }, null, warn)
                : new ConvertedField(field, conversion, variable, warn);
        }

        return [.. fields.Select(Convert).GroupBy(field => (field.Time, field.Geometry)).Select(group => MergedField.Of([.. group]))];
    }

    private static Conversion ConversionOf(Field field, string units, Quantity quantity)
    {
        if (field.Type.Problem is { } problem)
        {
            throw new InputException($"{field.Source}: {problem}");
        }

        return Units.Between(units == "" && quantity.Units == "1" ? "1" : units, quantity.Units) ?? throw new InputException(
            $"{field.Source}: {field.Type.OwnName} {(units == "" ? "has no units" : $"is in {Text.Quote(units)}")}, and {quantity.Name} needs one of {Text.Some(Units.Like(quantity.Units), 12)}. "
            + "Choose another variable, or state the true units with --forecast-units or --observation-units.");
    }

    private static void RequireOneKind(string text, Field[] fields)
    {
        string[] kinds = [.. fields.Select(field => field.Type).Distinct().Select(type => $"[{type.Description}]").Distinct()];
        if (kinds.Length > 1)
        {
            throw new InputException($"{fields[0].Source}: {Text.Quote(text)} fits {kinds.Length} different fields: {Text.Some(kinds, 6)}. `ppsuite inspect` gives the name to use for each.");
        }
    }

    private static Field[] OneWindow(string text, Field[] fields)
    {
        if (fields.GroupBy(field => (field.Time.Cycle, field.Time.Lead, field.Geometry)).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            string names = Text.Some(clash.Select(field => field.Type.Variable is { } variable ? $"{new VariableName(variable, Window: field.Time.Window)}" : $"{text}:lengthOfTimeRange=N"));
            throw new InputException($"{clash.First().Source}: {Text.Quote(text)} is there for several time windows at {clash.First().Time}. Name one: {names}.");
        }

        return fields;
    }

    public InputException NotFound(string text)
    {
        VariableName? name = _options.Variables.Parse(text);
        string files = Text.Some(catalog.Files, 3);
        Field[] related = Of(type => type.OwnName == text || (name is not null && (type.Variable is null
            ? name.Variable.IsCalled(type.OwnName) && !name.Variable.IsOnPressure
            : type.Variable == name.Variable && type.Level.Hectopascals == name.Hectopascals)));
        if (related.Any(field => field.Type.Role == Role.Member && field.Type.Variable is not null))
        {
            string windows = Text.Some(related.Select(field => field.Time.Window is { } window ? $"{Text.Hours(field.Time.Lead - window)} to {Text.Hours(field.Time.Lead)} h" : "not stated").Distinct());
            return new($"{files}: {text} cannot be made from the time windows that are there ({windows}). Ask for one that can, or say what the sums cover with --sum-window.");
        }

        if (related.Length > 0)
        {
            return new($"{files}: {text} is there only as {Text.Some(related.Select(field => $"[{field.Type.Description}]").Distinct(), 4)}, which cannot stand in for it. "
                + "Give the members or a deterministic run, or a name that `ppsuite inspect` shows.");
        }

        string[] names = [.. catalog.Fields.Where(field => field.Type.Role == Role.Member).DistinctBy(field => (field.Type, field.Time.Window)).Select(NameOf).Distinct()];
        string unread = _byType.FirstOrDefault(group => group.Key.Problem is not null) is { } group ? $" Not read: {group.First().Source}: {group.Key.Problem}" : "";
        return new($"{files}: there is no variable {Text.Quote(text)}.{Text.Suggest(text, names)} Found: {Text.Some(names, 20)}. `ppsuite inspect` describes them.{unread}");
    }
}
