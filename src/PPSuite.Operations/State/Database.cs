using System.Data.Common;
using System.Globalization;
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
    ];

    private readonly Suite _suite;

    public Database(Suite suite, string[]? migrations = null)
    {
        _suite = suite;
        Guarded(() => Migrate(migrations ?? Migrations));
    }

    private string FilePath => Path.Join(_suite.State, "ledger.sqlite");

    public static DbConnection Postgres(string connection, bool isPooled) =>
        new NpgsqlConnection(Completed(connection, isPooled));

    /// <summary>Npgsql reads the password from the environment itself, so it is in no text of ours.</summary>
    public static string Completed(string connection, bool isPooled)
    {
        var settings = new NpgsqlConnectionStringBuilder(connection) { Pooling = isPooled };

        // Looking for Kerberos prints an error where it is not installed.
        if (!connection.Contains("gss", StringComparison.OrdinalIgnoreCase))
        {
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }

        // The server must notice a machine that has vanished, or its locks would outlive it by hours.
        settings.Options = (
            $"{settings.Options} -c tcp_keepalives_idle=20 -c tcp_keepalives_interval=5 -c " + "tcp_keepalives_count=4"
        ).Trim();
        return settings.ConnectionString;
    }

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
    public List<string[]> Query(string sql, params object[] values) =>
        Guarded(() =>
        {
            using DbConnection connection = Open();
            using DbCommand command = Command(connection, sql, values);
            using DbDataReader reader = command.ExecuteReader();
            List<string[]> rows = [];
            while (reader.Read())
            {
                rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(column => $"{reader.GetValue(column)}")]);
            }

            return rows;
        });

    public T Guarded<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (error is DbException or UnauthorizedAccessException or IOException)
        {
            throw new IOException(
                _suite.Database is null
                    ? $"{FilePath}: the ledger cannot be used ({error.Message.TrimEnd('.')}). "
                        + "Check the folder's permissions and free space."
                    : $"The ledger in PostgreSQL cannot be used ({error.Message.TrimEnd('.')}). "
                        + $"Check the server, `database` in {_suite.Path}, and {Suite.PasswordVariable}.",
                error
            );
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

    private void Migrate(string[] migrations)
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

        if (version == migrations.Length)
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

        Execute(connection, "commit");
    }
}
