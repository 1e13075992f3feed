namespace PPSuite.Engine;

/// <summary><c>Name</c> is what selects it, or null where it cannot be read. <c>Count</c> is of fields or values.</summary>
internal sealed record VariableSummary(string? Name, string Description, string Units, long Count, DateTime[] Times, double[] LeadHours, double[] Members, int[] Grids);

internal sealed record FileSummary(string Path, string Format, string Contents, IReadOnlyList<string> Places, IReadOnlyList<VariableSummary> Variables, IReadOnlyList<string> Notes);

/// <summary>Describes any file that PPSuite reads.</summary>
internal static class Inspector
{
    private const int MostPointsChecked = 3_000_000;

    public static FileSummary Inspect(string path, ReadOptions options)
    {
        if (path.EndsWith(".ppm", StringComparison.Ordinal))
        {
            Manifest model = ModelFile.Load(path).Manifest;
            return new(path, "model", $"{model.Method}, trained on {Text.Count(model.Training.Cases, "case")}", [model.Domain.Description],
                [.. model.Predictors.Prepend(model.Variable).Select(input => new VariableSummary(input.Selector, input == model.Variable ? "the variable" : "a predictor", input.Quantity.Units, model.Training.Cases,
                    [model.Training.From, model.Training.To], [.. model.LeadHours], [], [1]))], [$"Options: {Text.Some(model.Options.Select(option => $"{option.Key}={option.Value}"), 40)}."]);
        }

        using InputFile file = InputFile.Open(path);
        TextFile? text = file.Format == FileFormat.Text ? new(file, options) : null;
        if (file.Format is FileFormat.Grib or FileFormat.NetCdf || (text is not null && ForecastTable.Find(text, options) is not null))
        {
            using var catalog = new FieldCatalog(options with { WantsTitles = true });
            catalog.Add(file);
            return Fields(path, file.Format switch { FileFormat.Grib => "GRIB", FileFormat.NetCdf => "NetCDF", _ => "forecast table" }, catalog);
        }

        if (text is not null && ObservationTableReader.Open(text, options) is null && StationTable.TryRead(text, options) is { } stations)
        {
            return new(path, "station list", Text.Count(stations.Count, "station"), [stations.Description], [], []);
        }

        // What only an option can settle does not stop a description: an undated file of METARs, or a column with no units.
        List<string> notes = [];
        using var observations = new ObservationFiles(options with { Doubts = notes });
        string format = observations.Add(file);
        Reports reports = observations.Reports;
        VariableSummary[] variables = [.. reports.Columns.Select(column => (column, series: reports.Series(column.Name))).Select(each => new VariableSummary(
            each.column.Name, options.Variables.Parse(each.column.Name)?.Variable.Title ?? "", each.column.Units, each.series.Sum(series => (long)series.Times.Length),
            notes.Contains(MetarReader.Undated) ? [] : [.. each.series.SelectMany(series => series.Times).Distinct()], [], [], [1])).Where(variable => variable.Count > 0)];
        notes.AddRange(reports.Seen.Except(reports.Columns.Select(column => column.Name)).ToArray() is { Length: > 0 } others ? [$"Other columns, which --column V=HEADER can name: {Text.Some(others, 12)}."] : []);
        return new(path, format, Text.Count(reports.Count, "report"), reports.Count > 0 ? [reports.Stations.Description] : [], variables, notes);
    }

    private static FileSummary Fields(string path, string format, FieldCatalog catalog)
    {
        (List<string> notes, List<Geometry> geometries, long budget) = ([], [.. catalog.Geometries], 10L * MostPointsChecked);
        ILookup<string, FieldType> byOwnName = catalog.Fields.Select(field => field.Type).Distinct().ToLookup(type => type.OwnName);
        VariableSummary[] variables = [.. catalog.Fields.GroupBy(field => (field.Type, Name: FieldSelector.NameOf(field))).Select(group =>
        {
            (FieldType type, Field first) = (group.Key.Type, group.First());
            notes.AddRange(type.Problem is null ? [] : [$"{first.Source}: {type.Problem}"]);
            if (type is { Problem: null, Variable: { } variable, Role: Role.Member } && first.Geometry.Count <= MostPointsChecked && (budget -= first.Geometry.Count) > 0)
            {
                notes.AddRange(Implausible(group.Last(), variable));
            }

            string windows = type.Statistic == Statistic.Instant ? "" : group.Select(field => field.Time.Window).Distinct().ToArray() switch
            {
                [null] => " over a period not stated",
                _ when group.All(field => field.Time.Window == field.Time.Lead) => " since the start",
                var all => $" over {Text.Some(all.OfType<TimeSpan>().Select(Text.Hours), 3)} h",
            };
            string[] what = [type.Title == "" ? type.OwnName : $"{type.Title} ({type.OwnName})", type.Level.Text, windows == "" ? "" : $"{type.Statistic}".ToLowerInvariant() + windows, type.RoleText];
            return new VariableSummary(type.Problem is not null ? null : type.Variable is not null ? group.Key.Name : FieldSelector.OwnSelector(type, byOwnName[type.OwnName], catalog.Options.Variables),
                string.Join(", ", what.Where(part => part != "")), type.Units, group.Sum(field => (long)field.Labels.Length), [.. group.Select(field => field.Time.Cycle).OfType<DateTime>().Distinct()],
                [.. group.Select(field => field.Time.Lead.TotalHours).Distinct().Order()], type.Role == Role.Member ? [.. group.SelectMany(field => field.Labels).Distinct().Order()] : [],
                [.. group.Select(field => geometries.IndexOf(field.Geometry) + 1).Distinct()]);
        })];
        string[] names = [.. variables.Select(variable => variable.Name).OfType<string>()];
        notes.AddRange(names.Contains("u10") && names.Contains("v10") && !names.Contains("si10") ? ["si10 can be derived from u10 and v10."] : []);
        notes.AddRange(variables.Any(variable => variable is { Name: "tp", LeadHours.Length: > 1 }) ? ["Sums over the last N hours, such as tp6, can be derived from tp where its leads are N hours apart."] : []);
        notes.AddRange(catalog.Fields.Any(field => field.Type.Role != Role.Member) ? ["Means, spreads, percentiles and probabilities are never taken for members."] : []);
        return new(path, format, Text.Count(variables.Sum(variable => variable.Count), "field"), [.. geometries.Select(geometry => geometry.Description)], variables, notes);
    }

    private static List<string> Implausible(Field field, Variable variable)
    {
        List<string> notes = [];
        var values = new float[field.Geometry.Count];
        field.Read(0, null, values);
        try
        {
            Conversion? conversion = Units.Between(field.Type.Units == "" ? "1" : field.Type.Units, variable.Units);
            new ConvertedField(new MemoryField(field.Type, field.Time, field.Geometry, [0], values, field.Source), conversion ?? Conversion.None, conversion is null ? null : variable, notes.Add).Read(0, null, values);
        }
        catch (InputException error)
        {
            notes.Add(error.Message);
        }

        return notes;
    }
}
