using PPSuite.Engine.Sources;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Reports;

/// <summary>
/// One cycle of a forecast: a fan chart at the first station that has values, and a map of the last lead's median.
/// </summary>
internal sealed class ForecastPicture(ScoredForecast forecast, DateTime cycle)
{
    private readonly ForecastSource _source = forecast.Source;

    public Html ToHtml()
    {
        float[] lastLead = Sorted(_source.Leads[^1]);
        return Html.Of($"{FanChart(lastLead)}\n{Map(lastLead)}");
    }

    private float[] Sorted(TimeSpan lead) => forecast.Sorted(_source.Read(cycle, lead));

    private Html FanChart(float[] lastLead)
    {
        if (_source.Domain.StationIds is not { } ids || _source.Leads.Length < 2)
        {
            return Html.None;
        }

        int station = Enumerable
            .Range(0, ids.Count)
            .FirstOrDefault(point => !float.IsNaN(lastLead[point * forecast.Size]));
        FanPoint PointAt(TimeSpan lead) =>
            new(
                cycle,
                lead,
                Fan.Of(MemberSort.Present(Sorted(lead), station, forecast.Size)),
                Observed: float.NaN,
                Other: float.NaN
            );
        Html chart = Charts.Fan([.. _source.Leads.Select(PointAt)], _source.Main.Quantity, "");
        return Html.Figure($"Latest forecast at {ids[station]}", chart, $"The cycle of {Text.Time(cycle)}.");
    }

    private Html Map(float[] lastLead)
    {
        MapCells cells = MapCells.Of(_source.Domain);
        double MedianAt(int point) => lastLead[point * forecast.Size + forecast.Size / 2];
        IEnumerable<(Position, double)> medians = Enumerable
            .Range(0, _source.Domain.Count)
            .GroupBy(point => cells.PlaceOf[point])
            .Select(cell => (cells.Places[cell.Key], cell.Average(MedianAt)));

        Quantity quantity = _source.Main.Quantity;
        TimeSpan lead = _source.Leads[^1];
        Html chart = Charts.Map($"{quantity.Name} [{quantity.Units}]", medians, diverges: false, _source.Domain.IsGrid);
        return Html.Figure($"Latest median at {Text.Hours(lead)} h", chart, $"Valid at {Text.Time(cycle + lead)}.");
    }
}
