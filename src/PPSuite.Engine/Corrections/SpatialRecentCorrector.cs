using PPSuite.Engine.Alignment;
using PPSuite.Engine.Notes;

namespace PPSuite.Engine.Corrections;

/// <summary>Gives points that have no recent errors of their own those of the model's stations.</summary>
internal sealed class SpatialRecentCorrector(
    SpatialSetup site,
    RecentCorrector atStations,
    RecentCorrector? atTarget,
    WorkingScale scale
) : ICorrector
{
    private readonly InterpolationWeights _weights = site.WeightsOf(site.Table.Summary.RecentErrors);

    public IEnumerable<Note> Notes => atStations.Notes;

    public double? RecentErrorRatio => atStations.RecentErrorRatio;

    public IEnumerable<UsedReport> ReportsFor(int point) => atTarget?.ReportsFor(point) ?? [];

    public IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before)
    {
        var data = new CycleData(site.Source!, input.Data.Cycles[input.Cycle], input.Data.Leads);
        float[][] shifts =
        [
            .. atStations
                .Shifts(site.Predictor.InputFor(data, 0, ErrorHistory.MembersForMedian), before)
                .Select(lead => site.Chosen(lead.Shifts)),
        ];
        IEnumerable<RecentShift> own = atTarget?.Shifts(input, before) ?? before(input).Select(RecentShift.None);
        foreach ((int lead, RecentShift shift) in own.Index())
        {
            if (input.Skips(lead))
            {
                yield return shift.Forecast;
                continue;
            }

            float[] spread = _weights.Spread(shifts[lead]);
            for (int point = 0; point < spread.Length; point++)
            {
                if (site.IsUnobserved(point) && !shift.IsInformed[point])
                {
                    shift.Shifts[point] = spread[point];
                }
            }

            yield return shift.Applied(scale);
        }
    }

    public void Dispose()
    {
        atStations.Dispose();
        atTarget?.Dispose();
    }
}
