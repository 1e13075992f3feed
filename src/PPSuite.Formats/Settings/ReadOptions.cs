using System.Collections.Immutable;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Settings;

/// <summary>What the user says about input files where the files do not.</summary>
internal sealed record ReadOptions(IReporter Reporter)
{
    public VariableTable Variables { get; init; } = VariableTable.BuiltIn;

    public bool SkipDamaged { get; init; }

    /// <summary>
    /// Where it is set, a forecast file or a message that cannot be read is passed over, and this is told why.
    /// </summary>
    public Action<string>? OnUnreadable { get; init; }

    /// <summary>
    /// True for a description, which needs a table's dialect and ecCodes' long names. Those take time.
    /// </summary>
    public bool WantsDetails { get; init; }

    /// <summary>Where it is set, the files of a large archive that hold only other cycles are not read.</summary>
    public CycleRange? Cycles { get; init; }

    /// <summary>A file with the positions of a grid's points.</summary>
    public string? Coordinates { get; init; }

    /// <summary>Which grid to use, counted from 1 as <c>inspect</c> lists them.</summary>
    public int? GridNumber { get; init; }

    /// <summary>The true units of variables, by name. The empty name stands for the main variable.</summary>
    public IReadOnlyDictionary<string, string> Units { get; init; } = new Dictionary<string, string>();

    /// <summary>What sums cover where a file does not say. See <see cref="SumWindows"/>.</summary>
    public string? SumWindow { get; init; }

    /// <summary>Table headers by role: station, time, a variable's name and so on.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>The variable that a table with a column for each station holds.</summary>
    public string? Variable { get; init; }

    public string? StationId { get; init; }

    public TimeZoneInfo? TimeZone { get; init; }

    public bool? DayFirst { get; init; }

    public char? DecimalMark { get; init; }

    public string? Encoding { get; init; }

    public DateHint? Date { get; init; }

    /// <summary>
    /// Where it is set, what only an option can settle is noted here and does not stop the reading. Such values must
    /// not be used.
    /// </summary>
    public List<string>? Doubts { get; init; }

    /// <summary>Where the days end of a table that has only dates.</summary>
    public DayEnd? DayEnds { get; init; }

    /// <summary>
    /// True for forecast tables and station lists. The options for tables may be meant for the observations, so they
    /// settle only what such a file leaves open.
    /// </summary>
    public bool AreHints { get; init; }

    /// <summary>Where it is set, tables of reports are parsed only once. They must not place their stations.</summary>
    public IReportStore? ReportStore { get; init; }

    /// <summary>
    /// By a name that stands in place of a path, input that is no file: fields that a function makes, or a table's
    /// rows.
    /// </summary>
    public ImmutableDictionary<string, object> InMemory { get; init; } = [];

    /// <summary>Null to read an update as any other file.</summary>
    public UpdateReading? Updates { get; init; }

    public string? UnitsOf(string variable) =>
        Units.GetValueOrDefault(variable) ?? (variable == Variable ? Units.GetValueOrDefault("") : null);

    /// <summary>Stops at a damaged message, or warns of it.</summary>
    public void Damaged(string message)
    {
        if (OnUnreadable is not null)
        {
            OnUnreadable($"{message} Fetch the file again.");
            return;
        }

        if (!SkipDamaged)
        {
            throw new InputException($"{message} Fetch the file again, or pass --skip-damaged to use the rest.");
        }

        Reporter.Warn($"{message} It is skipped.");
    }
}
