using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Metar;

/// <summary>Reads a file of METAR and SPECI reports, and gives each its full date.</summary>
internal sealed class MetarReader(TextFile file, ReadOptions options)
{
    public void Read(StationReports reports)
    {
        var scanner = new MetarScanner(file.Lines());
        if (!scanner.SawAnything)
        {
            throw new InputException(
                $"{file.Name}: it has no METAR reports, and no table header with a time. "
                    + "A table needs columns such as station, time and 't2m [degC]'; "
                    + "--column time=HEADER names others.",
                new UnknownFormatException()
            );
        }

        List<(RawReport Report, DateTime Time)> dated = new ReportDates(file, options, "METAR").Of(scanner.Found);
        int strays = scanner.Found.Count - dated.Count;
        Add(reports, dated);
        if (scanner.SkippedLines + strays > 0)
        {
            options.Reporter.Warn(
                $"{file.Name}: skipped {Text.Count(scanner.SkippedLines, "line")} that are not METAR, "
                    + $"and {Text.Count(strays, "report")} from other days."
            );
        }
    }

    private static bool IsCorrection(RawReport report) =>
        report.IsCorrection || report.Groups.Take(2).Any(group => group is "COR" or ['C', 'C', _]);

    private void Add(StationReports reports, List<(RawReport Report, DateTime Time)> dated)
    {
        var values = new MetarValues(reports, options.Variables, MetarDecoder.Columns);
        int corrections = 0;
        foreach ((RawReport raw, DateTime time) in dated)
        {
            // Of two corrections, the later one in the file stands.
            int revision = 0;
            if (IsCorrection(raw))
            {
                corrections++;
                revision = corrections;
            }

            values.Add(reports.Add(raw.Station, time, revision), raw, time);
        }

        values.Finish();
    }
}
