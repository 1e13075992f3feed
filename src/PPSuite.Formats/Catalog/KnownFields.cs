using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>The fields of the variables in the table, as they are stored or derived from others.</summary>
internal sealed class KnownFields(FieldIndex index, ReadOptions options, Func<FieldSeries?> orography)
{
    public Field[] Of(VariableName name, string text, Role role)
    {
        Variable variable = name.Variable;
        if (variable.Statistic == Statistic.Average)
        {
            return MeanFluxes(name, text, role);
        }

        Field[] direct = Direct(name, text, role);
        if (role == Role.Member)
        {
            direct = direct.Length > 0 ? Earthbound(name, direct, text) : Derived(name, text);
        }

        if (variable.Statistic == Statistic.Instant || (name.Window is null && variable.Statistic != Statistic.Sum))
        {
            FieldIndex.RequireOneWindow(text, direct);
            return direct;
        }

        return OverWindow(name, direct, role);
    }

    private Field[] Derived(VariableName name, string text)
    {
        Variable wanted = name.Variable;

        // Units that the user states for a wind speed are those of its components. A speed needs no turning.
        bool isSpeed = wanted is { Components.Length: > 0, IsWindComponent: false, IsAngle: false };
        Field[] Input(string input)
        {
            VariableName part = name with { Variable = options.Variables[input] };
            Field[] fields = Direct(part, input, Role.Member, isSpeed ? options.UnitsOf(text) : null);
            return isSpeed ? fields : Earthbound(part, fields, input);
        }

        foreach (Recipe recipe in Derivations.For(wanted, options.Variables))
        {
            Field[][] inputs = [.. recipe.Inputs.Select(Input).TakeWhile(fields => fields.Length > 0)];
            if (inputs.Length == recipe.Inputs.Length && DerivedFields.Of(wanted, recipe, inputs) is [_, ..] derived)
            {
                if (wanted.Components.Length == 0)
                {
                    options.Reporter.Info(
                        $"{wanted.Name} is derived from {Text.Some(inputs.Select(fields => fields[0].Type.OwnName))}."
                    );
                }

                return derived;
            }
        }

        return [];
    }

    /// <summary>The same fields, unless they are winds along a grid's axes.</summary>
    private Field[] Earthbound(VariableName name, Field[] fields, string text)
    {
        if (!fields.Any(field => field.Type.IsGridRelative))
        {
            return fields;
        }

        Field[] Component(string component) =>
            Direct(
                name with
                {
                    Variable = options.Variables[component],
                },
                component,
                Role.Member,
                options.UnitsOf(text)
            );
        string[] components = name.Variable.Components;
        return DerivedFields.Turned(name.Variable, Component(components[0]), Component(components[1]));
    }

    /// <summary>
    /// The fields of an ingredient, or of a wind at a height that the table lacks. No reader gives them a variable.
    /// </summary>
    private Field[] Unclaimed(Variable variable, Role role)
    {
        bool IsCoded(FieldType type) =>
            (type.Grib2 is { } codes && variable.Grib2.Any(codes.IsParameter))
            || type.StandardName == variable.StandardName
            || variable.Generic.Contains(type.OwnName)
            || variable.Generic.Contains(type.StandardName);
        bool Fits(FieldType type)
        {
            bool isOnLevel =
                variable.Levels.Contains(type.Level.Kind)
                || (variable.Statistic == Statistic.Sum && type.Level == Level.Unstated);
            bool isOfStatistic = type.Statistic is Statistic.Instant || type.Statistic == variable.Statistic;
            return type.Role == role
                && isOfStatistic
                && (variable.IsCalled(type.OwnName) || (isOnLevel && IsCoded(type)));
        }

        return options.Variables.All.Contains(variable)
            ? []
            : [.. index.Of(Fits).Select(field => Claimed(field, variable))];
    }

    private RecastField Claimed(Field field, Variable variable)
    {
        FieldType type = field.Type with { Variable = variable, Statistic = variable.Statistic, StandIn = null };
        FieldTime time = field.Time;
        if (variable.Statistic == Statistic.Sum && time is { Window: null, Valid: { } valid })
        {
            type = type with { IsTakenForRunTotal = options.SumWindow is null && type.Grib2 is null };
            time = time with { Window = SumWindows.At(options.SumWindow ?? "run", valid, time.Lead) };
        }

        return new(field, type, time, field.Labels);
    }

    private Field[] MeanFluxes(VariableName name, string text, Role role)
    {
        Field[] found = index.Of(type => type.Role == role && type.Variable == name.Variable);
        if (found.Any(field => field.Type.OwnName == text && field.Type.Grib2 is null))
        {
            found = [.. found.Where(field => field.Type.OwnName == text)];
        }

        string? stated = options.UnitsOf(text) ?? options.UnitsOf(name.Variable.Name);
        Field[] means =
            role == Role.Member
                ? Fluxes.Derive(found, name.Window, stated, options.Reporter)
                : [.. found.Where(field => name.Window is null || field.Time.Window == name.Window)];
        var converter = new FieldConverter(
            name.Quantity,
            name.Variable,
            means == found ? stated : null,
            options.Reporter
        );
        Field[] merged = FieldIndex.Merge(means, converter);
        FieldIndex.RequireOneWindow(text, merged);
        return merged;
    }

    private Field[] OverWindow(VariableName name, Field[] direct, Role role)
    {
        Field[] unstated = name.Window is null ? [.. direct.Where(field => field.Time.Window is null)] : [];
        if (unstated.Length > 0)
        {
            options.Reporter.Warn(
                $"{unstated[0].Source} does not say what period its sums cover, so they are used as they are. "
                    + "--sum-window can say it."
            );
        }

        if (direct.FirstOrDefault(field => field.Type.IsTakenForRunTotal) is { } total)
        {
            options.Reporter.Warn(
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
        Field[] fields = index.Of(type =>
            type.Role == role && type.Variable == name.Variable && type.Level.Hectopascals == name.Hectopascals
        );
        if (fields.Length == 0)
        {
            fields = [.. StandingIn(name, role), .. Unclaimed(name.Variable, role)];
        }

        // Of several that are the same variable, one with the very name is meant. GRIB2 names are ecCodes', not the
        // file's.
        if (fields.Any(field => field.Type.OwnName == text) && fields.All(field => field.Type.Grib2 is null))
        {
            fields = [.. fields.Where(field => field.Type.OwnName == text)];
        }

        // A gust at an instant stands in only where there is no maximum over a window.
        bool hasMaxima =
            name.Variable.Statistic == Statistic.Maximum
            && fields.Any(field => field.Type.Statistic == Statistic.Maximum);
        if (hasMaxima)
        {
            fields = [.. fields.Where(field => field.Type.Statistic == Statistic.Maximum)];
        }

        // Sums that say what they cover are better than those that do not.
        bool hasBothKindsOfSum =
            fields.Any(field => field.Time.Window is not null && !field.Type.IsTakenForRunTotal)
            && fields.Any(field => field.Type.IsTakenForRunTotal);
        if (hasBothKindsOfSum)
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

        return index.Merge(fields, name.Quantity, name.Variable, text, unitsOfWhole);
    }

    private Field[] StandingIn(VariableName name, Role role)
    {
        Field[] fields = index.Of(type =>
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
            orography,
            options
        );
    }
}
