using System.Collections.Concurrent;
using System.Text;
using Npgsql;

namespace PPSuite.Operations.State;

/// <summary>How a suite's PostgreSQL server is reached: directly, or through a pooler such as PgBouncer.</summary>
internal static class PostgresRoute
{
    /// <summary>The server must notice a machine that has vanished, or its locks would outlive it by hours.</summary>
    private const string KeepAlive = "-c tcp_keepalives_idle=20 -c tcp_keepalives_interval=5 -c tcp_keepalives_count=4";

    private static readonly ConcurrentDictionary<string, bool> IsDirect = new();

    /// <summary>Npgsql reads the password from the environment itself, so it is in no text of ours.</summary>
    /// <exception cref="InputException">A pooler hands the session from one client to another.</exception>
    public static string Completed(string connection, bool isPooled)
    {
        NpgsqlConnectionStringBuilder settings = Plain(connection, isPooled);

        // A pooler refuses options, and watches its clients itself.
        if (IsDirect.GetOrAdd(connection, Probe))
        {
            settings.Options = $"{settings.Options} {KeepAlive}".Trim();
        }

        return settings.ConnectionString;
    }

    private static NpgsqlConnectionStringBuilder Plain(string connection, bool isPooled)
    {
        var settings = new NpgsqlConnectionStringBuilder(connection) { Pooling = isPooled };

        // Looking for Kerberos prints an error where it is not installed.
        if (!connection.Contains("gss", StringComparison.OrdinalIgnoreCase))
        {
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }

        return settings;
    }

    /// <summary>A pooler makes up the number of the server's process that it tells its client.</summary>
    private static bool Probe(string connection)
    {
        using NpgsqlConnection first = Open(connection);
        int own = ServerProcess(first);
        if (own == first.ProcessID)
        {
            return true;
        }

        // In session mode each client keeps one process. Otherwise the two share one, or change it in some turn.
        using NpgsqlConnection second = Open(connection);
        int other = ServerProcess(second);
        if (
            other == own
            || ServerProcess(first) != own
            || ServerProcess(first) != own
            || ServerProcess(second) != other
        )
        {
            throw new InputException(
                $"`database` leads to a pooler in transaction or statement mode at {first.Host}:{first.Port}, and the "
                    + "suite's locks belong to a session. Set pool_mode = session for its database in PgBouncer, or "
                    + "connect to the server itself."
            );
        }

        return false;
    }

    private static NpgsqlConnection Open(string connection)
    {
        var opened = new NpgsqlConnection(Plain(connection, isPooled: false).ConnectionString);
        opened.Open();
        return opened;
    }

    private static int ServerProcess(NpgsqlConnection connection)
    {
        using var command = new NpgsqlCommand("select pg_backend_pid()", connection);
        return (int)command.ExecuteScalar()!;
    }
}
