namespace PPSuite.Formats;

/// <summary>Station forecasts in the layout that <c>extract</c> and <c>apply</c> write: one row a value.</summary>
internal static class ForecastTable
{
    private static readonly string[] ReferenceKeys = ["referencetime", "forecastreferencetime", "reftime", "inittime", "cycle", "run"];
    private static readonly string[] LeadKeys = ["leadhours", "lead", "leadtime", "step", "forecastperiod"];

    public static Table? Find(TextFile file, ReadOptions options) =>
        Table.Open(file, options, table => table.Find("reference_time", ReferenceKeys) is not null && table.Find("lead_hours", LeadKeys) is not null);

    public static IReadOnlyList<Field> Read(TextFile file, ReadOptions options)
    {
        Table? table = Find(file, options);
        if (table?.Find("station", ObservationTableReader.StationKeys) is not { } station)
        {
            throw new InputException($"{file.Name}: this is not GRIB or NetCDF, nor a table of forecasts, which needs the columns station, reference_time and lead_hours. Check the path.");
        }

        (Column reference, Column lead) = (table.Find("reference_time", ReferenceKeys)!, table.Find("lead_hours", LeadKeys)!);
        (Column? member, Column? percentile, Column? threshold) = (table.Find("member", "member", "number", "realization"), table.Find("percentile", "percentile"), table.Find("threshold", "threshold"));
        (TimeReader times, NumberReader numbers) = (TimeReader.For(table, options, reference)!, new(table, options));
        TimeSpan leadUnit = lead.Units is null ? TimeSpan.FromHours(1) : Durations.Unit(lead.Units) ?? throw new InputException($"{file.Name}: {Text.Quote(lead.Header)} is not in a unit of time. Give leads in hours.");
        var columns = table.Columns.Except([station, reference, lead, member, percentile, threshold]).OfType<Column>()
            .Select(column => (Column: column, Kind: KindOf(column, threshold, options), Values: new List<Value>())).Where(each => each.Kind.Type.Variable is not null || each.Column.Units is not null).ToArray();
        var stations = new OrderedDictionary<string, Station>();
        foreach (Row row in table.Rows())
        {
            string id = table.Id(row, station);
            stations.TryAdd(id, new(id), out int point);
            double hours = numbers.Read(row, lead);
            var time = new FieldTime(times.Read(row), hours is >= 0 and < 1e6 ? TimeSpan.FromSeconds(Math.Round(hours * leadUnit.TotalSeconds)) : throw table.Fault(row, lead, "the lead is missing or negative. Correct it."));
            foreach ((Column column, (FieldType type, _), List<Value> values) in columns)
            {
                Column? index = type.Role switch { Role.Member => member, Role.Percentile => percentile, Role.ProbabilityAbove => threshold, _ => null };
                if (numbers.Read(row, column) is var value && !double.IsNaN(value))
                {
                    values.Add(new(time, index is null || row[index] == "" ? 0 : numbers.Read(row, index), point, value <= -999 && NumberReader.IsSentinel(value) ? float.NaN : (float)value, row.Line));
                }
            }
        }

        var geometry = new StationSet([.. stations.Values]);
        return [.. columns.SelectMany(each => each.Values.GroupBy(value => value.Time).Select(group => Assemble(table, each.Column, each.Kind, group, geometry)))];
    }

    private static (FieldType Type, TimeSpan? Window) KindOf(Column column, Column? threshold, ReadOptions options)
    {
        ProductPart? part = Enum.GetValues<Role>().Select(role => new ProductPart(role, [])).FirstOrDefault(each => each.Suffix != "" && column.Name.EndsWith(each.Suffix, StringComparison.Ordinal));
        Meaning meaning = ColumnMeanings.Of(part is null ? column : Column.Of(0, column.Name[..^part.Suffix.Length]) with { Units = column.Units }, options);
        Variable? variable = meaning.Known?.Variable;
        return (new(meaning.Name, variable?.Title ?? "", variable is { IsOnPressure: true } ? Level.AtPressure(meaning.Known!.Hectopascals) : Level.Unstated,
            variable?.Statistic ?? Statistic.Instant, meaning.Units ?? "", variable)
        { Role = part?.Role ?? Role.Member, ThresholdUnits = threshold?.Units ?? "" }, meaning.Known?.Window);
    }

    private static MemoryField Assemble(Table table, Column column, (FieldType Type, TimeSpan? Window) kind, IGrouping<FieldTime, Value> group, StationSet stations)
    {
        double[] labels = [.. group.Select(value => value.Label).Distinct().Order()];
        var values = new float[labels.Length * stations.Count];
        Array.Fill(values, float.NaN);
        foreach (Value value in group)
        {
            ref float slot = ref values[Array.BinarySearch(labels, value.Label) * stations.Count + value.Point];
            slot = float.IsNaN(slot) || slot == value.Number ? value.Number
                : throw table.Fault(new(value.Line, []), column, $"an earlier row gives {slot} for the same station, time and member. Remove one, or add a member column.");
        }

        return new(kind.Type, group.Key with { Window = kind.Window ?? (kind.Type.Statistic == Statistic.Sum ? group.Key.Lead : null) }, stations, labels, values, table.File.Name);
    }

    private readonly record struct Value(FieldTime Time, double Label, int Point, float Number, int Line);
}
