using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>Says why a name selects nothing, by what the files have that comes nearest to it.</summary>
internal static class MissingVariable
{
    public static InputException Explain(string text, FieldCatalog catalog, ILookup<FieldType, Field> byType)
    {
        VariableName? name = catalog.Options.Variables.Parse(text);
        string files = Text.Some(catalog.Files, 3);
        Field[] related =
        [
            .. byType
                .Where(group => group.Key.OwnName == text || IsRelated(group.Key, name))
                .SelectMany(group => group),
        ];
        bool hasKnownMembers = related.Any(field =>
            field.Type is { Role: Role.Member } and ({ Variable: not null } or { StandIn: not null })
        );
        if (hasKnownMembers)
        {
            string windows = Text.Some(related.Select(field => WindowOf(field.Time)).Distinct());
            return new(
                $"{files}: {text} cannot be made from the time windows that are there ({windows}). "
                    + "Ask for one that can, or say what the sums cover with --sum-window."
            );
        }

        if (related.Length > 0)
        {
            string kinds = Text.Some(related.Select(field => $"[{field.Type.Description}]").Distinct(), 4);
            return new(
                $"{files}: {text} is there only as {kinds}, which cannot stand in for it. "
                    + "Give the members or a deterministic run, or a name that `ppsuite inspect` shows."
            );
        }

        string[] names =
        [
            .. catalog
                .Fields.Where(field => field.Type.Role == Role.Member)
                .DistinctBy(field => (field.Type, field.Time.Window))
                .Select(FieldSelector.NameOf)
                .Distinct(),
        ];
        Field? unreadable = byType.FirstOrDefault(group => group.Key.Problem is not null)?.First();
        string unread = unreadable is null ? "" : $" Not read: {unreadable.Source}: {unreadable.Type.Problem}";
        return new(
            $"{files}: there is no variable {Text.Quote(text)}."
                + $"{Text.Suggest(text, names)} Found: {Text.Some(names, 20)}. `ppsuite inspect` describes them."
                + $"{unread}",
            new MissingVariableException()
        );
    }

    private static bool IsRelated(FieldType type, VariableName? name)
    {
        if (name is null)
        {
            return false;
        }

        if (type.StandIn?.Name.Variable == name.Variable && !name.Variable.IsOnPressure)
        {
            return true;
        }

        return type.Variable is null
            ? name.Variable.IsCalled(type.OwnName) && !name.Variable.IsOnPressure
            : type.Variable == name.Variable && type.Level.Hectopascals == name.Hectopascals;
    }

    private static string WindowOf(FieldTime time) =>
        time.Window is { } window ? $"{Text.Hours(time.Lead - window)} to {Text.Hours(time.Lead)} h" : "not stated";
}
