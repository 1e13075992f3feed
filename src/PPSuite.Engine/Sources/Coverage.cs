using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Sources;

/// <summary>Says which of the wanted points the forecasts do not reach.</summary>
internal static class Coverage
{
    private const int MostStationsNamed = 50;

    public static void Check(Geometry target, Terrain? terrain, int[] outside, string forecasts, IReporter reporter)
    {
        if (outside.Length == 0)
        {
            return;
        }

        if (target is StationSet set)
        {
            CheckStations([.. outside.Select(point => set.Stations[point].Id)], set.Count, forecasts, reporter);
            return;
        }

        if (outside.Length == target.Count)
        {
            throw new InputException(
                $"{terrain?.Name} ({target.Description}) lies wholly outside {forecasts}. "
                    + "Give the terrain of the forecast's area."
            );
        }

        reporter.Warn(
            $"{outside.Length:N0} of the {target.Count:N0} points of {terrain?.Name} lie outside {forecasts}, "
                + "and are missing."
        );
    }

    private static void CheckStations(string[] outside, int count, string forecasts, IReporter reporter)
    {
        if (outside.Length == count)
        {
            throw new InputException(
                $"None of the stations ({Text.Some(outside)}) is within {forecasts}. "
                    + "Check their ids and positions, or pass other --stations."
            );
        }

        reporter.Warn(
            $"{Text.Count(outside.Length, "station")} outside {forecasts}, and so missing: "
                + $"{Text.Some(outside, MostStationsNamed)}."
        );
    }
}
