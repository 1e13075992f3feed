using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Metar;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// The Mesonet's columns hold less than the reports did, and a rain of 0.00 wherever a report gave no amount. So a
/// row is read from the report's own text, where it has that.
/// </summary>
internal sealed partial class MesonetRows
{
    private readonly Table _table;
    private readonly Column? _text;
    private readonly string[] _decoded;
    private readonly MetarValues _values;
    private readonly HashSet<string> _withoutGauge = [];
    private int _onTime;
    private int _offTime;

    private MesonetRows(Table table, StationReports reports)
    {
        _table = table;
        _text = table.Columns.FirstOrDefault(column => column.Key == "metar");

        // A column that the user has named comes first.
        _decoded = _text is null ? [] : [.. MetarDecoder.Columns.Except(table.Options.Columns.Keys)];
        _values = new(reports, table.Options.Variables, _decoded);
    }

    /// <summary>Null for any other table.</summary>
    public static MesonetRows? Of(Table table, StationReports reports) =>
        table.Columns.Any(column => column.Key is "metar" or "p01i" or "p01m") ? new(table, reports) : null;

    /// <summary>Reads the row's text into its report.</summary>
    /// <returns>False where it has no text that is a report of that time.</returns>
    public bool Decode(int report, Row row, DateTime time)
    {
        if (_text is null || new MetarScanner([row[_text]]).Found is not [var raw])
        {
            return false;
        }

        if (raw.Day != time.Day || raw.Clock != time.TimeOfDay)
        {
            _offTime++;
            return false;
        }

        _onTime++;
        _values.Add(report, raw, time);
        return true;
    }

    /// <summary>
    /// False where the row's text stands in place of a column, or the column's value is no observation.
    /// </summary>
    public bool Trusts(GatheredColumn column, string station, bool isDecoded)
    {
        if (isDecoded && _decoded.Contains(column.Meaning.Name))
        {
            return false;
        }

        if (column.Source?.Key is "p01i" or "p01m" && OutsideUnitedStates().IsMatch(station))
        {
            _withoutGauge.Add(station);
            return false;
        }

        return true;
    }

    public void Finish()
    {
        if (_offTime > _onTime)
        {
            throw new InputException(
                $"{_table.Name}: the times of {Text.Count(_offTime, "row")} differ from those in the column 'metar', "
                    + "which are UTC. Name the table's zone with --time-zone, or download it in UTC."
            );
        }

        _values.Finish();
        if (_text is null && _withoutGauge.Count > 0)
        {
            _table.Options.Reporter.Warn(
                $"{_table.Name}: the precipitation of {Text.Some(_withoutGauge.Order())} is left out. Outside the "
                    + "United States the Mesonet writes 0.00 whatever fell."
            );
        }
    }

    /// <summary>An ICAO id that is not of the states, the Pacific, Puerto Rico or the Virgin Islands.</summary>
    [GeneratedRegex("^(?![KP]|T[IJ])[A-Z]{4}$")]
    private static partial Regex OutsideUnitedStates();
}
