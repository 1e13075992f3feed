using System.Text.Json;

namespace PPSuite.Formats.Producers;

/// <summary>
/// What one producer's tables mean: a row of producers.json. In headers, a bar stands between alternatives.
/// </summary>
internal sealed class Producer(JsonElement row)
{
    public string Name { get; } = row.Text("name")!;

    /// <summary>Its tables are told by having all of these. With none, it has no tables of its own.</summary>
    public string[] Headers { get; } = [.. row.Items("headers").Select(header => header.GetString()!)];

    /// <summary>A word that must also stand above the header.</summary>
    public string? Note { get; } = row.Text("note");

    /// <summary>
    /// The layout of a line, in files that have no header. Its groups name the columns, and ~ is a separator.
    /// </summary>
    public string? Line { get; } = row.Text("line");

    public string? Zone { get; } = row.Text("zone");

    public string? DayEnds { get; } = row.Text("dayEnds");

    /// <summary>Its own word for a gap.</summary>
    public string? Missing { get; } = row.Text("missing");

    /// <summary>
    /// True where headers that are not listed keep their everyday meaning. Otherwise they are not read.
    /// </summary>
    public bool IsOpen { get; } = row.Flag("isOpen");

    /// <summary>The pattern of a file's name that gives its station.</summary>
    public string? StationInName { get; } = row.Text("stationInName");

    public bool IsStationBesideUnits { get; } = row.Flag("isStationBesideUnits");

    public FlagRule[] Flags { get; } = [.. row.Items("flags").Select(flag => new FlagRule(flag))];

    public ColumnRule[] Columns { get; } = [.. row.Items("columns").Select(column => new ColumnRule(column))];

    /// <summary>Columns whose headers are so distinctive that they mean the same in any table.</summary>
    public ColumnRule[] Anywhere { get; } = [.. row.Items("anywhere").Select(column => new ColumnRule(column))];

    /// <summary>The headers that may have a role, such as station or time.</summary>
    public string[] HeadersOf(string role) =>
        row.TryGetProperty("roles", out JsonElement roles) ? roles.Text(role)?.Split('|') ?? [] : [];
}
