using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Training;

/// <summary>
/// The cycles that a comparison trains on, the first that it tests on, and the stations that it keeps out of training.
/// </summary>
internal sealed record TestSplit(
    DateTime FirstTrained,
    DateTime LastTrained,
    DateTime TestFrom,
    HashSet<string> HeldOut
)
{
    public DateTime[] TestCycles { get; init; } = [];

    public bool HasLeadZero { get; init; }

    public static TestSplit Of(CompareRequest request)
    {
        ForecastRequest first = request.Training.Forecasts.FirstSource with { Predictors = [] };
        string[] asked = first.Variables;
        string variable = InputLack.Offered(first with { Variable = asked[0] }, asked).FirstOrDefault(asked[0]);
        using ForecastSource source = ForecastSource.Open(first with { Variable = variable });
        using Observed observed = Observed.Open(request.Training.Observations! with { Control = null }, source);
        DateTime[] cycles = observed.CyclesOf(source);
        if (cycles.Length == 0)
        {
            throw observed.NoOverlap(source);
        }

        // No observation of the test may have been a target in training.
        DateTime testFrom = request.TestFrom ?? cycles[cycles.Length * 3 / 4].Date;
        DateTime[] training = [.. cycles.Where(cycle => cycle + source.Leads[^1] < testFrom + source.Leads[0])];
        if (training.Length == 0 || cycles[^1] < testFrom)
        {
            throw new InputException(
                $"The observed cycles are of {Text.Period(cycles)}, "
                    + $"so a test from {Text.Time(testFrom)} leaves nothing to train on or to test. "
                    + "Change --test-from, or give a longer period."
            );
        }

        return new(training[0], training[^1], testFrom, ChooseHeldOut(request, source.Target, observed))
        {
            TestCycles = [.. cycles.Where(cycle => cycle >= testFrom)],
            HasLeadZero = source.Leads[0] == TimeSpan.Zero,
        };
    }

    private static HashSet<string> ChooseHeldOut(CompareRequest request, Geometry target, Observed observed)
    {
        if (request.HeldOut.Length == 0)
        {
            return [];
        }

        IReadOnlyList<Station> stations = (target as StationSet)?.Stations ?? [];
        string[] all = [.. stations.Where((_, point) => observed.Covers(point)).Select(station => station.Id)];
        new Random(request.Training.Seed).Shuffle(all);

        HashSet<string> chosen = [];
        if (request.HeldOut is [[.. var share, '%']] && double.TryParse(share, out double percent))
        {
            chosen.UnionWith(all.Take((int)Math.Ceiling(all.Length * percent / 100)));
        }
        else
        {
            foreach (string id in request.HeldOut)
            {
                chosen.Add(StationCalled(id, target).Id);
            }
        }

        if (chosen.Count == 0 || chosen.IsSupersetOf(all))
        {
            throw new InputException("--hold-out must take some stations and leave some. It does not apply to a grid.");
        }

        return chosen;
    }

    private static Station StationCalled(string id, Geometry target) =>
        (target as StationSet)?.Find(id)
        ?? throw new InputException(
            $"--hold-out: there is no station {Text.Quote(id)} in [{target.Description}]. "
                + "Give ids, or a share such as 20%."
        );
}
