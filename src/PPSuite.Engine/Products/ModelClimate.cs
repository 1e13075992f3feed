using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Products;

internal enum EfiForm
{
    Exact,
    Ens10,
}

internal sealed record ClimateRequest(IReadOnlyList<string> Files, EfiForm Form);

/// <summary>
/// The weather model's own climate: its members at the same lead, from cycles of the same hour and season.
/// </summary>
internal sealed class ModelClimate(ForecastRequest forecasts, Geometry target, ClimateRequest request) : IDisposable
{
    private const int DaysAround = 16;
    private const int FewestValues = 20;
    private const int MostValues = 2000;
    private const double DaysInYear = 365.2425;
    private const long ValuesInMemory = 400_000_000;

    private readonly ForecastSource _source = ForecastSource.Open(
        forecasts with
        {
            Files = request.Files,
            Target = target,
            Predictors = [],
            From = null,
            To = null,
            Roles = [Role.Member],
        }
    );

    /// <summary>The Extreme Forecast Index of <paramref name="members"/>, which are on (member, point).</summary>
    public float[] Index(DateTime cycle, TimeSpan lead, float[] members)
    {
        DateTime[] season = [.. _source.Cycles.Where(other => IsAlike(other, cycle) && _source.Has(other, lead))];
        if (season.Length * _source.Members(0) < FewestValues)
        {
            throw new InputException(
                $"{_source.Files}: the model climate has {Text.Count(season.Length, "cycle")} within "
                    + $"{DaysAround} days of the season and at the hour of {new FieldTime(cycle, lead)}. "
                    + $"It needs {FewestValues} values a point. Add reforecasts of that season to --climate."
            );
        }

        long valuesAtPoint = Math.Min(MostValues, ValuesInMemory / target.Count);
        int mostCycles = (int)Math.Max(valuesAtPoint / _source.Members(0), 1);
        float[][] fields = [.. Samples.AtMost(season, mostCycles).Select(other => _source.Read(other, lead))];
        var index = new float[target.Count];
        Parallel.For(0, target.Count, point =>
        {
            float[] now = Sorted([members], point);
            float[] climate = Sorted(fields, point);
            index[point] = (float)(
                request.Form == EfiForm.Exact
                    ? ExtremeForecastIndex.Exact(now, climate)
                    : ExtremeForecastIndex.Ens10(now, climate)
            );
        });
        return index;
    }

    public void Dispose() => _source.Dispose();

    private static bool IsAlike(DateTime other, DateTime cycle)
    {
        double daysApartInSeason = Math.Abs(Math.IEEERemainder((other - cycle).TotalDays, DaysInYear));
        return other != cycle && other.TimeOfDay == cycle.TimeOfDay && daysApartInSeason <= DaysAround;
    }

    private float[] Sorted(float[][] fields, int point)
    {
        var values = new List<float>(fields.Length * fields[0].Length / target.Count);
        foreach (float[] field in fields)
        {
            for (int at = point; at < field.Length; at += target.Count)
            {
                values.Add(field[at]);
            }
        }

        values.RemoveAll(float.IsNaN);
        values.Sort();
        return [.. values];
    }
}
