using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Inspection;

/// <summary>Describes the fields of one file, and checks a sample of their values.</summary>
internal sealed class FieldInspector(FieldCatalog catalog)
{
    private const int MostPointsInCheckedField = 3_000_000;
    private const long MostPointsChecked = 30_000_000;

    private readonly List<string> _notes = [];
    private readonly List<Geometry> _geometries = [.. catalog.Geometries];
    private readonly ILookup<string, FieldType> _byOwnName = catalog
        .Fields.Select(field => field.Type)
        .Distinct()
        .ToLookup(type => type.OwnName);
    private long _pointsChecked;

    public FileSummary Summarise(string path, string format)
    {
        List<VariableSummary> variables = [];
        foreach (IEnumerable<Field> alike in catalog.Fields.GroupBy(field => (field.Type, FieldSelector.NameOf(field))))
        {
            Field[] fields = [.. alike];
            NoteFaults(fields);
            variables.Add(Summarise(fields));
        }

        NoteDerived(variables);
        NoteStandIns();
        string contents = Text.Count(variables.Sum(variable => variable.Count), "field");
        return new(
            path,
            format,
            contents,
            [.. _geometries.Select(geometry => geometry.Description)],
            variables,
            _notes
        );
    }

    private static string Describe(Field[] fields)
    {
        FieldType type = fields[0].Type;
        string[] parts =
        [
            type.Title == "" ? type.OwnName : $"{type.Title} ({type.OwnName})",
            type.Level.Text,
            type.Statistic == Statistic.Instant ? "" : $"{type.StatisticText} {DescribeWindows(fields)}",
            type.RoleText,
        ];
        return string.Join(", ", parts.Where(part => part != ""));
    }

    private static string DescribeWindows(Field[] fields)
    {
        if (fields.All(field => field.Time.Window is null))
        {
            return "over a period not stated";
        }

        if (fields.All(field => field.Time.Window == field.Time.Lead))
        {
            return "since the start";
        }

        IEnumerable<TimeSpan> windows = fields.Select(field => field.Time.Window).OfType<TimeSpan>().Distinct();
        return $"over {Text.Some(windows.Select(Text.Hours), 3)} h";
    }

    private VariableSummary Summarise(Field[] fields)
    {
        FieldType type = fields[0].Type;
        return new(
            SelectorOf(fields[0]),
            Describe(fields),
            type.Units,
            fields.Sum(field => (long)field.Labels.Length),
            Times: [.. fields.Select(field => field.Time.Cycle).OfType<DateTime>().Distinct()],
            LeadHours: [.. fields.Select(field => field.Time.Lead.TotalHours).Distinct().Order()],
            Members: type.Role == Role.Member ? [.. fields.SelectMany(field => field.Labels).Distinct().Order()] : [],
            Grids: [.. fields.Select(field => _geometries.IndexOf(field.Geometry) + 1).Distinct()]
        );
    }

    private string? SelectorOf(Field field) =>
        field.Type switch
        {
            { Problem: not null } => null,
            { Variable: not null } => FieldSelector.NameOf(field),
            { StandIn: { Translation: Translation.Renamed, Name: var name } } => $"{name}",
            _ => FieldSelector.OwnSelector(field.Type, _byOwnName[field.Type.OwnName], catalog.Options.Variables),
        };

    private void NoteFaults(Field[] fields)
    {
        Field first = fields[0];
        if (first.Type.Problem is { } problem)
        {
            _notes.Add($"{first.Source}: {problem}");
            return;
        }

        if (
            first.Type is { Variable: { } variable, Role: Role.Member }
            && first.Geometry.Count <= MostPointsInCheckedField
        )
        {
            _pointsChecked += first.Geometry.Count;
            if (_pointsChecked < MostPointsChecked)
            {
                NoteImplausible(fields[^1], variable);
            }
        }
    }

    private void NoteImplausible(Field field, Variable variable)
    {
        var values = new float[field.Geometry.Count];
        field.Read(0, null, values);

        // The values are read first and alone, so that a damaged message is an error and not a note.
        var read = new MemoryField(field.Type, field.Time, field.Geometry, [0], values, field.Source);
        Conversion? conversion = Units.Between(field.Type.Units == "" ? "1" : field.Type.Units, variable.Units);
        var converted = new ConvertedField(
            read,
            conversion ?? Conversion.None,
            conversion is null ? null : variable,
            _notes.Add
        );
        try
        {
            converted.Read(0, null, values);
        }
        catch (InputException error)
        {
            _notes.Add(error.Message);
        }
    }

    private void NoteStandIns()
    {
        IEnumerable<FieldType> translated = catalog
            .Fields.Select(field => field.Type)
            .Where(type => type.StandIn is { Translation: not Translation.Renamed })
            .DistinctBy(type => type.OwnName);
        foreach (FieldType type in translated)
        {
            _notes.Add($"{type.StandIn!.Name} can be derived from {type.OwnName}.");
        }
    }

    private void NoteDerived(List<VariableSummary> variables)
    {
        bool Has(string name) => variables.Exists(variable => variable.Name == name);
        VariableTable table = catalog.Options.Variables;
        foreach (Variable lacking in table.All.Where(variable => !variable.IsOnPressure && !Has(variable.Name)))
        {
            if (Derivations.For(lacking, table).FirstOrDefault(recipe => recipe.Inputs.All(Has)) is { } recipe)
            {
                _notes.Add($"{lacking.Name} can be derived from {string.Join(" and ", recipe.Inputs)}.");
            }
        }

        if (variables.Exists(variable => variable is { Name: "tp", LeadHours.Length: > 1 }))
        {
            _notes.Add(
                "Sums over the last N hours, such as tp6, can be derived from tp where its leads are N hours apart."
            );
        }

        if (catalog.Fields.Any(field => field.Type.Role != Role.Member))
        {
            _notes.Add("Means, spreads, percentiles and probabilities are never taken for members.");
        }
    }
}
