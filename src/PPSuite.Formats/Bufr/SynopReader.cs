using System.Globalization;
using PPSuite.Formats.Files;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Bufr;

/// <summary>Surface reports in BUFR.</summary>
internal sealed class SynopReader(StationReports reports, ReadOptions options)
{
    // Land and sea surface data are categories 0 and 1.
    private const int LastSurfaceCategory = 1;

    private int _unnamed;

    public void Read(InputFile file)
    {
        using var scanner = new MessageScanner(file, options);
        int others = 0;
        foreach ((Extent extent, _) in scanner.Messages())
        {
            try
            {
                EcCodes.Place = scanner.Place(extent.Offset);
                using CodesHandle message = CodesHandle.Of(scanner.Read(extent));
                if (message["dataCategory"] > LastSurfaceCategory)
                {
                    others++;
                    continue;
                }

                message["unpack"] = 1;
                foreach (Subset subset in Subset.AllOf(message))
                {
                    Add(subset, (int)message["updateSequenceNumber"]);
                }
            }
            catch (InvalidDataException error)
            {
                options.Damaged($"{scanner.Place(extent.Offset)} cannot be decoded: {error.Message}.");
            }
        }

        if (others + _unnamed > 0)
        {
            options.Reporter.Warn(
                $"{file.Name}: skipped {Text.Count(others, "message")} that are not surface reports, "
                    + $"and {Text.Count(_unnamed, "report")} with no station or time."
            );
        }
    }

    private static string? IdOf(Subset subset)
    {
        double wmo = 1000 * subset.First("blockNumber") + subset.First("stationNumber");
        return double.IsNaN(wmo) ? subset.TextId : $"{wmo:00000}";
    }

    private static DateTime? TimeOf(Subset subset)
    {
        string date = $"{subset.First("year"):0000}-{subset.First("month"):00}-{subset.First("day"):00}";
        string clock = $"{subset.First("hour"):00}:{subset.First("minute"):00}";
        return DateTime.TryParse(
            $"{date}T{clock}Z",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AdjustToUniversal,
            out DateTime time
        )
            ? time
            : null;
    }

    private void Add(Subset subset, int revision)
    {
        if (IdOf(subset) is not { } id || TimeOf(subset) is not { } time)
        {
            _unnamed++;
            return;
        }

        double height = double.MaxNumber(
            subset.First("heightOfStationGroundAboveMeanSeaLevel"),
            subset.First("heightOfStation")
        );
        reports.Place(new(id, subset.First("latitude"), subset.First("longitude"), height));
        int report = reports.Add(id, time, revision);
        foreach ((string name, double value) in Measurements.Of(subset).DistinctBy(each => each.Name))
        {
            reports.Declare(name, options.Variables.Parse(name)!.Variable.Units);
            reports.Set(report, name, value);
        }
    }
}
