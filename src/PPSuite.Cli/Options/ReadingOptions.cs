using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Options;

/// <summary>The options that say what input files do not.</summary>
internal sealed class ReadingOptions(Verb verb)
{
    private readonly Option<bool> _skipDamaged = verb.Add<bool>(
        "--skip-damaged",
        "Pass over damaged GRIB and BUFR messages, with a warning."
    );
    private readonly Option<string?> _coordinates = verb.AddInput<string?>(
        "--coordinates",
        "Latitudes and longitudes for a grid that has none.",
        "FILE"
    );
    private readonly Option<string?> _sumWindow = verb.Add<string?>(
        "--sum-window",
        "What sums cover where a file does not say: run, day (since 00 UTC), buckets (emptied every 6 h, "
            + "or as in buckets:3h), or a length such as 1h.",
        "W"
    );
    private readonly Option<string[]> _columns = verb.Add<string[]>(
        "--column",
        "A table's header for station, time, date, hour, latitude or a variable.",
        "ROLE=HEADER"
    );
    private readonly Option<string?> _stationId = verb.Add<string?>(
        "--station-id",
        "The station of a table that names none.",
        "ID"
    );
    private readonly Option<string?> _timeZone = verb.Add<string?>(
        "--time-zone",
        "Of a table's times, as Europe/Berlin or +01:00. Default: UTC.",
        "ZONE"
    );
    private readonly Option<string?> _dayEnds = verb.Add<string?>(
        "--day-ends",
        "When a day's extremes and sums end, in a table that has only dates: 24:00, or 06:00 for the next morning.",
        "TIME"
    );
    private readonly Option<string?> _dateOrder = verb.AddChoice(
        "--date-order",
        "Of dates such as 01/02/2024.",
        "dmy",
        "mdy"
    );
    private readonly Option<string?> _decimal = verb.AddChoice(
        "--decimal",
        "The decimal mark, where 1.234 could be read two ways.",
        "point",
        "comma"
    );
    private readonly Option<string?> _encoding = verb.Add<string?>(
        "--encoding",
        "The code page of text that is not Unicode.",
        "NAME"
    );
    private readonly Option<string?> _date = verb.Add<string?>(
        "--date",
        "The day, or the month, of METAR reports.",
        "YYYY-MM-DD"
    );

    public ReadOptions Read(IReporter reporter) =>
        new(reporter)
        {
            SkipDamaged = verb.Get(_skipDamaged),
            Coordinates = verb.Get(_coordinates),
            SumWindow = ReadSumWindow(),
            Columns = Values.Pairs(_columns.Name, verb.Get(_columns)),
            StationId = verb.Get(_stationId),
            TimeZone = verb.Get(_timeZone) is { } zone ? Instants.Zone(zone) : null,
            DayEnds = verb.Get(_dayEnds) is { } end ? DayEnd.Parse(end) : null,
            DayFirst = verb.Get(_dateOrder) is { } order ? order == "dmy" : null,
            DecimalMark = verb.Get(_decimal) switch
            {
                "point" => '.',
                "comma" => ',',
                _ => null,
            },
            Encoding = verb.Get(_encoding),
            Date = verb.Get(_date) is { } date ? Instants.Hint(date) : null,
        };

    private string? ReadSumWindow()
    {
        string? window = verb.Get(_sumWindow);
        if (window is not null && !SumWindows.IsValid(window))
        {
            throw new InputException($"--sum-window: {Text.Quote(window)} is not {SumWindows.Expected}.");
        }

        return window;
    }
}
