using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>A column of leads or periods: durations, or numbers in the units of its header, or else in hours.</summary>
internal sealed class LengthReader(Table table, Column column)
{
    private const double MostHours = 1e6;

    /// <summary>A larger number with no units is more likely seconds than hours.</summary>
    private const double MostBareHours = 10_000;

    private readonly NumberReader _numbers = new(table);
    private readonly string? _units = column.Units ?? UnitsInName(column);
    private (string Text, TimeSpan? Length) _last = ("", null);

    public Column Column => column;

    /// <summary>The unit of time that a header ends in, as in lead_hours. Null for none.</summary>
    public static string? UnitsInName(Column column) =>
        column.Name.Split('_', ' ') is [_, .., var last] && Durations.Unit(last) is not null ? last : null;

    /// <summary>Null for a gap, and for a negative length.</summary>
    public TimeSpan? Read(Row row)
    {
        switch (row.ValueIn(column))
        {
            case TimeSpan typed:
                return typed < TimeSpan.Zero ? null : typed;
            case string text:
                if (text != _last.Text)
                {
                    _last = (text, Durations.TryParseStored(text) ?? FromNumber(row));
                }

                return _last.Length;
            default:
                return FromNumber(row);
        }
    }

    private TimeSpan? FromNumber(Row row)
    {
        double count = _numbers.Read(row, column);
        TimeSpan unit = Durations.Unit(_units ?? "h")
            ?? throw new InputException(
                $"{table.Name}: {Text.Quote(column.Header)} is not in a unit of time. Give it in hours."
            );
        if (_units is null && count > MostBareHours)
        {
            throw table.Fault(
                row,
                column,
                $"{count} is too long for hours. State the units in the header, as in '{column.Name} [s]'."
            );
        }

        double hours = count * unit.TotalHours;
        return hours is >= 0 and < MostHours ? Durations.OfHours(hours) : null;
    }
}
