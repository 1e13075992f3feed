using System.Data.Common;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Microsoft.Data.Sqlite;
using Npgsql;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// SQLite or PostgreSQL behind the same SQL, at the current schema. Parameters are @p0, @p1 and so on.
/// </summary>
internal sealed class Database
{
    /// <summary>The schema's version is the number of these that have run. Never change one; add another.</summary>
    internal static readonly string[] Migrations =
    [
        """
            create table runs (
                pipeline text not null, cycle text not null, attempt integer not null, state text not null,
                touched text not null, record text not null, log text not null,
                primary key (pipeline, cycle, attempt));
            create index runs_by_state on runs (pipeline, state, touched);
            create table facts (
                pipeline text not null, kind text not null, name text not null, value text not null,
                primary key (pipeline, kind, name));
            """,
        // From this version on, paths are relative. What was remembered under an absolute one is found out again.
        """
            create table deliveries (
                pipeline text not null, cycle text not null, command text not null, state text not null,
                record text not null, log text not null, primary key (pipeline, cycle, command));
            create index deliveries_by_state on deliveries (pipeline, state);
            delete from facts where kind = 'observed' or (kind = 'problem' and name like '/%');
            """,
    ];

    private readonly Suite _suite;

    private bool _mayCreate;

    /// <summary>With <paramref name="restoring"/>, it takes in the rows that it lacks, all in one step.</summary>
    public Database(Suite suite, string[]? migrations = null, LedgerRows? restoring = null)
    {
        _suite = suite;
        _mayCreate = restoring is not null || !HasModels(suite);
        Guarded(() => Migrate(migrations ?? Migrations, restoring));
        _mayCreate = false;
    }

    /// <summary>True where opening it brought it up from an older version.</summary>
    public bool WasMigrated { get; private set; }

    private string FilePath => FileOf(_suite);

    public static string FileOf(Suite suite) => Path.Join(suite.State, "ledger.sqlite");

    /// <summary>A ledger that knows nothing of them would put the raw forecast in their place.</summary>
    public static bool HasModels(Suite suite)
    {
        string folder = Path.Join(suite.State, "models");
        return Directory.Exists(folder) && Directory.EnumerateFiles(folder, "*.ppm", SearchOption.AllDirectories).Any();
    }

    public static DbConnection Postgres(string connection, bool isPooled) =>
        new NpgsqlConnection(PostgresRoute.Completed(connection, isPooled));

    public static DbCommand Command(DbConnection connection, string sql, params object[] values)
    {
        DbCommand command = connection.CreateCommand();
        command.CommandText = sql;
        foreach ((int index, object value) in values.Index())
        {
            DbParameter parameter = command.CreateParameter();
            parameter.ParameterName = $"p{index}";
            parameter.Value = value is string text ? text.Replace('\0', '?') : value;
            command.Parameters.Add(parameter);
        }

        return command;
    }

    /// <summary>Runs a statement, and returns its rows as text.</summary>
    public static List<string[]> Rows(DbConnection connection, string sql, params object[] values)
    {
        using DbCommand command = Command(connection, sql, values);
        using DbDataReader reader = command.ExecuteReader();
        List<string[]> rows = [];
        while (reader.Read())
        {
            rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(column => $"{reader.GetValue(column)}")]);
        }

        return rows;
    }

    public List<string[]> Query(string sql, params object[] values) =>
        Guarded(() =>
        {
            using DbConnection connection = Open();
            return Rows(connection, sql, values);
        });

    /// <summary>A statement that must not take effect once the claim is lost.</summary>
    public List<string[]> Query(Claim? claim, string sql, params object[] values) =>
        claim?.Connection is { } connection ? Claim.Through(() => Rows(connection, sql, values)) : Query(sql, values);

    /// <summary>All that it holds at one moment.</summary>
    public LedgerRows Snapshot() =>
        Guarded(() =>
        {
            using DbConnection connection = Open();
            Execute(connection, _suite.Database is null ? "begin" : "begin isolation level repeatable read");
            LedgerRows rows = LedgerRows.ReadFrom(connection);
            Execute(connection, "commit");
            return rows;
        });

    /// <summary>Reads every page of a SQLite file. A server looks after its own.</summary>
    public void RequireIntegrity()
    {
        if (_suite.Database is null && Query("pragma integrity_check") is not [["ok"]])
        {
            throw LedgerException.OfDamage(_suite, "is corrupt");
        }
    }

    public T Guarded<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error)
            when (error
                    is DbException
                        or UnauthorizedAccessException
                        or JsonException
                        or (IOException and not LedgerException)
            )
        {
            throw Explain(error);
        }
    }

    public void Guarded(Action work) =>
        Guarded(() =>
        {
            work();
            return true;
        });

    private static void Execute(DbConnection connection, string sql)
    {
        using DbCommand command = Command(connection, sql);
        command.ExecuteNonQuery();
    }

    /// <summary>Zero where there is none.</summary>
    private static int Number(DbConnection connection, string sql)
    {
        using DbCommand command = Command(connection, sql);
        object? value = command.ExecuteScalar();
        return value is null or DBNull ? 0 : Convert.ToInt32(value, CultureInfo.InvariantCulture);
    }

    private DbConnection Open()
    {
        DbConnection connection = _suite.Database is { } server
            ? Postgres(server, isPooled: true)
            : new SqliteConnection(
                new SqliteConnectionStringBuilder
                {
                    DataSource = FilePath,
                    Mode = _mayCreate ? SqliteOpenMode.ReadWriteCreate : SqliteOpenMode.ReadWrite,
                    DefaultTimeout = 60,
                    Pooling = false,
                }.ConnectionString
            );
        connection.Open();
        return connection;
    }

    private int VersionOf(DbConnection connection)
    {
        string countTables = _suite.Database is null
            ? "select count(*) from sqlite_master where name = 'ledger_version'"
            : "select count(to_regclass('ledger_version'))";
        return Number(connection, countTables) == 0 ? 0 : Number(connection, "select max(version) from ledger_version");
    }

    private void Migrate(string[] migrations, LedgerRows? restoring)
    {
        Directory.CreateDirectory(_suite.State);
        using DbConnection connection = Open();
        int version = VersionOf(connection);
        if (version > migrations.Length)
        {
            throw new InputException(
                $"The ledger of {_suite.Path} has version {version}, "
                    + $"and this PPSuite reads up to {migrations.Length}. Install a newer PPSuite."
            );
        }

        if (version == 0 && !_mayCreate)
        {
            throw LedgerException.OfDamage(_suite, "is empty, though there are models");
        }

        if (version == migrations.Length && restoring is null)
        {
            return;
        }

        // Several processes may start at once. Whichever gets the lock second finds the work done.
        Execute(
            connection,
            _suite.Database is null ? "begin immediate" : "begin; select 0 from pg_advisory_xact_lock(0)"
        );
        Execute(connection, "create table if not exists ledger_version (version integer not null)");
        for (int done = VersionOf(connection); done < migrations.Length; done++)
        {
            Execute(connection, $"{migrations[done]} insert into ledger_version values ({done + 1})");
        }

        restoring?.AddTo(connection);
        Execute(connection, "commit");
        WasMigrated = version > 0 && version < migrations.Length;
    }

    private LedgerException Explain(Exception error)
    {
        // SQLite's result codes. Our statements are fixed, so its plain error means that a table is missing.
        const int NoTable = 1;
        const int Corrupt = 11;
        const int CannotOpen = 14;
        const int NotADatabase = 26;
        string detail = error.Message.Split('\n')[0].TrimEnd('.');
        return error switch
        {
            SqliteException { SqliteErrorCode: CannotOpen } when !_mayCreate && !File.Exists(FilePath) =>
                LedgerException.OfDamage(_suite, "is gone", error),
            SqliteException { SqliteErrorCode: NoTable }
            or PostgresException { SqlState: PostgresErrorCodes.UndefinedTable } => LedgerException.OfDamage(
                _suite,
                "is empty",
                error
            ),
            SqliteException { SqliteErrorCode: Corrupt or NotADatabase } or JsonException => LedgerException.OfDamage(
                _suite,
                $"is corrupt ({detail})",
                error
            ),
            _ when _suite.Database is null => new(
                $"{FilePath}: the ledger cannot be used ({detail}). Check the folder's permissions and free space.",
                error
            ),
            _ => new(
                $"The ledger in PostgreSQL cannot be used ({detail}). "
                    + $"Check the server, `database` in {_suite.Path}, and {Suite.PasswordVariable}.",
                error
            ),
        };
    }
}
