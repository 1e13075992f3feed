using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Observations;

namespace PPSuite.Engine.Alignment;

/// <summary>Fields read as observations, for which only the valid time counts.</summary>
internal static class ObservedFields
{
    /// <summary>In order of time, and within a time the shortest lead first.</summary>
    public static IEnumerable<IGrouping<DateTime, Field>> ByValidTime(FieldSeries fields) =>
        fields
            .Fields.Where(field => field.Time.Valid is not null)
            .OrderBy(field => field.Time.Valid)
            .ThenBy(field => field.Time.Lead)
            .GroupBy(field => field.Time.Valid!.Value);

    /// <summary>Of several fields for one valid time, the shortest lead that has a value gives it.</summary>
    public static IEnumerable<(Station Station, StationSeries Series)> AtStations(FieldSeries fields) =>
        fields.Geometries.OfType<StationSet>().SelectMany(set => set.Stations.Zip(SeriesOf(fields, set)));

    private static StationSeries[] SeriesOf(FieldSeries fields, StationSet stations)
    {
        IGrouping<DateTime, Field>[] times = [.. ByValidTime(fields)];

        // On (station, time).
        var all = new float[checked(times.Length * stations.Count)];
        Array.Fill(all, float.NaN);

        // Cycles are read in order, so a shorter lead overwrites a longer one.
        IEnumerable<(Field Field, int Time)> inOrder = times
            .SelectMany((group, time) => group.Select(field => (Field: field, Time: time)))
            .Where(each => each.Field.Geometry == stations)
            .OrderBy(each => each.Field.Time.Cycle);
        var read = new float[stations.Count];
        foreach ((Field field, int time) in inOrder)
        {
            field.Read(0, null, read);
            for (int station = 0; station < read.Length; station++)
            {
                if (!float.IsNaN(read[station]))
                {
                    all[station * times.Length + time] = read[station];
                }
            }
        }

        DateTime[] valid = [.. times.Select(time => time.Key)];
        var series = new StationSeries[stations.Count];
        for (int station = 0; station < series.Length; station++)
        {
            series[station] = StationSeries.WithoutGaps(valid, all.AsSpan(station * valid.Length, valid.Length));
        }

        return series;
    }
}
