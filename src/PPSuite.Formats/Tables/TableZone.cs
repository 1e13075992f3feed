using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>
/// The zone of a table's times. --time-zone comes first, then a column, the header, the producer and the notes.
/// </summary>
internal sealed partial class TableZone
{
    private readonly Table _table;
    private readonly ReadOptions _options;
    private readonly Column? _column;
    private readonly StatedZone? _stated;
    private readonly string _where = "";
    private readonly Dictionary<string, StatedZone?> _byCell = [];
    private bool _hasSpoken;

    public TableZone(Table table, TimeColumns time)
    {
        _table = table;
        _options = table.Options;
        Header header = table.Header;
        _column = header.Find("zone", UsualKeys.Zone) ?? Neighbour(header, time);
        IEnumerable<StatedZone?> inHeaders = time.All.Select(column =>
            ZoneText.In($"{column.Header} {column.Remarks}")
        );
        if (inHeaders.FirstOrDefault(zone => zone is not null) is { } inHeader)
        {
            // A header may say "local", and a note which zone that is.
            StatedZone? noted = inHeader.Zone is null ? InNotes(header.Notes) : null;
            bool isNamedInNote = noted?.Zone is { } named && !named.Equals(TimeZoneInfo.Utc);
            _stated = new(
                isNamedInNote ? noted!.Zone : inHeader.Zone,
                inHeader.IsStandard || noted is { IsStandard: true },
                inHeader.IsAbbreviation
            );
            _where = "its header says";
        }
        else if (header.Producer?.Zone is { } usual)
        {
            _stated = ZoneText.In(usual);
            _where = $"is usual for {header.Producer.Name}";
        }
        else
        {
            _stated = InNotes(header.Notes);
            _where = "a note above the header says";
        }
    }

    public Column? Column => _column;

    /// <summary>True once a row was taken to be in UTC because nothing named a zone.</summary>
    public bool WasAssumed { get; private set; }

    public string Why =>
        this switch
        {
            { _column: not null } => "it names each row's zone",
            { _options.TimeZone: not null } => "--time-zone says so",
            { _stated: not null } => $"as {_where}",
            { WasAssumed: true } => "nothing names a zone",
            _ => "the times say so themselves",
        };

    public string Description
    {
        get
        {
            if (_column is not null)
            {
                return $"by column {Text.Quote(_column.Header)}";
            }

            string name = (_options.TimeZone ?? _stated?.Zone)?.Id ?? (_stated is null ? "UTC" : "local");
            return _stated is { IsStandard: true } ? $"{name}, standard time" : name;
        }
    }

    /// <summary>The zone of a row, and whether its summer time does not count.</summary>
    public (TimeZoneInfo Zone, bool IsStandard) Of(Row row)
    {
        StatedZone? own = row[_column] == "" ? null : InCell(row[_column]);
        if (own?.Zone is { } ofRow)
        {
            return (ofRow, own.IsStandard || _stated is { IsStandard: true });
        }

        StatedZone? stated = own ?? _stated;
        TimeZoneInfo? zone = _options.TimeZone ?? stated?.Zone;
        if (zone is null && stated is not null)
        {
            InputException error = _table.Fault(
                row,
                own is null ? null : _column,
                $"the times are not UTC, as {(own is null ? _where : "this says")}. Name their zone, "
                    + "as in --time-zone Europe/Berlin or --time-zone +01:00."
            );
            NoteOrThrow(error);
        }

        WasAssumed |= zone is null;
        SayOnce();
        return (zone ?? TimeZoneInfo.Utc, stated is { IsStandard: true });
    }

    /// <summary>The column after the time may name the zone, whatever its header is.</summary>
    private static Column? Neighbour(Header header, TimeColumns time)
    {
        Column? next = header.After(time.All.MaxBy(column => column.Index));
        static bool IsZone(string cell) =>
            !cell.Contains(' ') && char.IsLetter(cell[0]) && ZoneText.OfValue(cell) is not null;
        return next is not null && !UsualKeys.Station.Contains(next.Key) && header.Holds(next, IsZone) ? next : null;
    }

    private static StatedZone? InNotes(IReadOnlyList<string> notes)
    {
        if (UnderKey(notes) is { } keyed)
        {
            return keyed;
        }

        StatedZone[] zones =
        [
            .. notes
                .Where(note => AboutTimes().IsMatch(note) && !AboutTheFile().IsMatch(note))
                .Select(ZoneText.In)
                .OfType<StatedZone>(),
        ];
        if (zones.Length == 0)
        {
            return null;
        }

        StatedZone[] named = [.. zones.Where(each => each.Zone is not null).DistinctBy(each => each.Zone!.Id)];
        bool isLocalAndUtc =
            zones.Any(each => each.Zone is null) && named.Any(each => each.Zone!.Equals(TimeZoneInfo.Utc));
        bool isStandard = zones.Any(each => each.IsStandard);
        return named is [var only] && !isLocalAndUtc ? only with { IsStandard = isStandard } : new(null, isStandard);
    }

    /// <summary>A key such as utc_offset_seconds, with its value beside it or in the rows below it.</summary>
    private static StatedZone? UnderKey(IReadOnlyList<string> notes)
    {
        string[][] rows =
        [
            .. notes.Select(note =>
                CellMark().Split(note.TrimStart('#')).Select(cell => cell.Trim().Trim('"')).ToArray()
            ),
        ];
        foreach (string key in UsualKeys.Zone)
        {
            int line = Array.FindIndex(rows, cells => cells.Any(cell => Text.Key(cell) == key));
            if (line < 0)
            {
                continue;
            }

            string[] keys = rows[line];
            int place = Array.FindIndex(keys, cell => Text.Key(cell) == key);
            if (place + 1 < keys.Length && ZoneText.OfValue(keys[place + 1]) is { } beside)
            {
                return beside;
            }

            string[] below =
            [
                .. rows.Skip(line + 1)
                    .TakeWhile(cells => cells.Length > place && cells[place] != "")
                    .Select(cells => cells[place])
                    .Distinct(),
            ];
            return below is [var only] ? ZoneText.OfValue(only) ?? new(null) : new(null);
        }

        return null;
    }

    private StatedZone? InCell(string cell)
    {
        if (!_byCell.TryGetValue(cell, out StatedZone? zone))
        {
            zone = ZoneText.OfValue(cell) ?? new(null);
            _byCell[cell] = zone;
        }

        return zone;
    }

    private void NoteOrThrow(InputException error)
    {
        if (_options.Doubts is null)
        {
            throw error;
        }

        if (!_hasSpoken)
        {
            _options.Doubts.Add(error.Message);
        }
    }

    private void SayOnce()
    {
        if (_hasSpoken)
        {
            return;
        }

        _hasSpoken = true;
        if (_stated?.Zone is not { } stated)
        {
            return;
        }

        string file = _table.Name;
        if (_options.TimeZone is { } given && !given.HasSameRules(stated))
        {
            _options.Reporter.Warn(
                $"{file}: its times are in {stated.Id}, as {_where}, but are read in {given.Id}, as --time-zone says."
            );
        }
        else if (_options.TimeZone is null && _stated.IsAbbreviation)
        {
            _options.Reporter.Warn(
                $"{file}: its times are read as UTC{stated.Id} all year. If its clocks change in summer, "
                    + "name the zone, as in --time-zone Europe/Berlin."
            );
        }
    }

    [GeneratedRegex(
        @"(?<![a-z])(times?|timestamps?|(time)?zone|tz|hours?|dates?|\w*zeit\w*|heures?)(?![a-z])|^\W*(UTC|GMT)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex AboutTimes();

    /// <summary>The time at which a file was made says nothing of its rows.</summary>
    [GeneratedRegex("download|generat|creat|quer|retriev|export|updat|erstellt|printed", RegexOptions.IgnoreCase)]
    private static partial Regex AboutTheFile();

    [GeneratedRegex(@"[,;\t|=]|:(?![0-9]{2}\b)")]
    private static partial Regex CellMark();
}
