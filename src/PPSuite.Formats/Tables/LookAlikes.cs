using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>Warns once where two of a table's stations differ only in a way that is likely to be a slip.</summary>
internal sealed class LookAlikes(Table table)
{
    private const int FullWidthOffset = '\uff21' - 'A';

    private readonly HashSet<string> _seen = [];
    private readonly Dictionary<string, string> _byKey = [];
    private bool _hasWarned;

    /// <summary>The id that a row gives.</summary>
    public string StationIn(Row row, Column column)
    {
        string id = table.Id(row, column);
        if (!_hasWarned && _seen.Add(id) && !_byKey.TryAdd(KeyOf(id), id))
        {
            _hasWarned = true;
            table.Options.Reporter.Warn(
                $"{table.Name}, {table.Source.PlaceOf(row.Line)}: {Text.Quote(id)} and {Text.Quote(_byKey[KeyOf(id)])} "
                    + "are spelt differently. If they are one station, spell it one way."
            );
        }

        return id;
    }

    /// <summary>Letter case, the width of letters, and a mark at the end do not count.</summary>
    public static string KeyOf(string id)
    {
        static char Narrow(char letter) =>
            letter is >= '\uff01' and <= '\uff5e' ? (char)(letter - FullWidthOffset) : letter;
        return string.Concat(id.Select(Narrow)).TrimEnd('.', ',', ';').ToUpperInvariant();
    }
}
