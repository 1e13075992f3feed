using System.Data.Common;
using System.Globalization;
using PPSuite.Formats.Files;

namespace PPSuite.Operations.State;

/// <summary>
/// A ledger's content apart from any database, for backups and repairs. Cells are in the order of the tables' columns.
/// </summary>
internal sealed class LedgerRows
{
    private const int AttemptColumn = 2;

    public List<string[]> Runs { get; init; } = [];

    public List<string[]> Facts { get; init; } = [];

    public List<string[]> Deliveries { get; init; } = [];

    public static LedgerRows ReadFrom(DbConnection connection) =>
        new()
        {
            Runs = Database.Rows(connection, "select * from runs"),
            Facts = Database.Rows(connection, "select * from facts"),
            Deliveries = Database.Rows(connection, "select * from deliveries"),
        };

    /// <summary>The run's paths must be as they are stored.</summary>
    public static string[] RowOf(Run run, string log = "") =>
        [
            run.Pipeline,
            Text.Time(run.Cycle),
            $"{run.Attempt}",
            run.StateName,
            Text.Time(run.Ended ?? run.Started),
            StateJson.Write(run),
            log,
        ];

    public static string[] RowOf(Delivery delivery, string log = "") =>
        [
            delivery.Pipeline,
            Text.Time(delivery.Cycle),
            delivery.Command,
            delivery.StateName,
            StateJson.Write(delivery),
            log,
        ];

    /// <summary>A row of <c>runs</c> as a statement's values.</summary>
    public static object[] ValuesOfRun(string[] row) =>
        [
            .. row.Select(
                object (cell, column) => column == AttemptColumn ? int.Parse(cell, CultureInfo.InvariantCulture) : cell
            ),
        ];

    public bool HasFact(string pipeline, string kind, string? name = null) =>
        Facts.Exists(row => row[0] == pipeline && row[1] == kind && (name is null || row[2] == name));

    /// <summary>A row that is there already stays as it is.</summary>
    public void AddTo(DbConnection connection)
    {
        Insert(connection, "runs", Runs.Select(ValuesOfRun));
        Insert(connection, "facts", Facts);
        Insert(connection, "deliveries", Deliveries);
    }

    private static void Insert(DbConnection connection, string table, IEnumerable<object[]> rows)
    {
        foreach (object[] row in rows)
        {
            string values = string.Join(", ", row.Select((_, column) => $"@p{column}"));
            Database.Rows(connection, $"insert into {table} values ({values}) on conflict do nothing", row);
        }
    }
}
