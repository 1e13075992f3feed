using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Verification;

/// <summary>
/// A reference that needs no forecast: what was observed at the same place and hour, on the days around the same date
/// in any year. The days next to a case are left out, since they know its weather.
/// </summary>
internal static class ObservedClimate
{
    public const string Name = "climatology";
    public const int DaysAround = 20;

    private const int DaysLeftOut = 2;
    private const int FewestReports = 5;
    private const int MostYears = 10;
    private const double DaysInYear = 365.2425;

    private static readonly double[] Levels = Scores.EvenLevels(40);

    /// <summary>Writes its percentiles, for the cycles and leads of a forecast, to a scratch file.</summary>
    public static string Write(ForecastSource forecast, ITruth observed)
    {
        if (forecast.Main.Name?.Variable is { IsAngle: true } || forecast.Main.Role == Role.Category)
        {
            throw new InputException(
                "A direction or a category has no climatology here. Give raw forecasts as --reference."
            );
        }

        var layout = new ProductLayout
        {
            Name = forecast.Main.Quantity.Name,
            Units = forecast.Main.Quantity.Units,
            Type = forecast.Main.Fields[0].Type with { Variable = forecast.Main.Name?.Variable, Role = Role.Member },
            Geometry = forecast.Target,
            Cycles = forecast.Cycles,
            Leads = forecast.Leads,
            Windows = [.. forecast.Leads.Select(lead => forecast.Windows[lead])],
            Parts = [new(Role.Percentile, Array.ConvertAll(Levels, level => 100 * level))],
        };
        string path = Scratch.NewPath() + ".nc";
        using var file = new ProductFile(path, layout);
        foreach ((int cycle, DateTime time) in forecast.Cycles.Index())
        {
            foreach ((int lead, TimeSpan span) in forecast.Leads.Index())
            {
                file.Writer.Write(
                    cycle,
                    lead,
                    [observed.Has(time, span) ? PercentilesAt(time, span, observed, forecast.Target.Count) : []]
                );
            }
        }

        file.Writer.Finish();
        file.Commit();
        return path;
    }

    private static IEnumerable<DateTime> DaysLike(DateTime cycle, DateTime[] record)
    {
        for (int year = -MostYears; year <= MostYears; year++)
        {
            DateTime middle = cycle.AddDays(Math.Round(year * DaysInYear));
            if (middle.Year < record[0].Year - 1 || middle.Year > record[^1].Year + 1)
            {
                continue;
            }

            for (int day = -DaysAround; day <= DaysAround; day++)
            {
                if (year != 0 || Math.Abs(day) > DaysLeftOut)
                {
                    yield return middle.AddDays(day);
                }
            }
        }
    }

    /// <summary>On (percentile, point).</summary>
    private static float[] PercentilesAt(DateTime cycle, TimeSpan lead, ITruth observed, int points)
    {
        List<float[]> days = [];
        foreach (DateTime other in DaysLike(cycle, observed.Span).Where(other => observed.Has(other, lead)))
        {
            days.Add(new float[points]);
            observed.Read(other, lead, days[^1]);
        }

        var percentiles = new float[Levels.Length * points];
        for (int point = 0; point < points; point++)
        {
            float[] reports = [.. days.Select(day => day[point]).Where(float.IsFinite)];
            Array.Sort(reports);
            for (int level = 0; level < Levels.Length; level++)
            {
                percentiles[level * points + point] =
                    reports.Length >= FewestReports ? EmpiricalForecast.Quantile(reports, Levels[level]) : float.NaN;
            }
        }

        return percentiles;
    }
}
