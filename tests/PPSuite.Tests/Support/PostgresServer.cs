using System.Data.Common;
using System.Net;
using System.Net.Sockets;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>A server of a test's own, on loopback.</summary>
internal sealed class PostgresServer : IDisposable
{
    public const string Password = "simulated-secret";

    private readonly Workspace _workspace;
    private readonly int _port = FreePort();

    public PostgresServer(Workspace workspace)
    {
        _workspace = workspace;
        workspace.Write("db/password", Password);
        Array.ForEach([workspace.Folder, workspace.At("db")], folder =>
            File.SetUnixFileMode(folder, (UnixFileMode)0b111_111_111)
        );
        Tool("initdb", "-D ./db/data -U ppsuite -A scram-sha-256 --pwfile ./db/password --no-sync --no-locale -E UTF8");
        File.AppendAllText(
            workspace.At("db/data/postgresql.conf"),
            $"port = {_port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\nfsync = off\n"
        );
        Start();
        Environment.SetEnvironmentVariable("PGPASSWORD", Password);
    }

    public string Connection => $"Host=127.0.0.1;Port={_port};Database=postgres;Username=ppsuite";

    public void Start() => Tool("pg_ctl", "-D ./db/data -l ./db/log -w start");

    public void Stop() => Tool("pg_ctl", "-D ./db/data -m fast -w stop");

    public List<string[]> Query(string sql)
    {
        using DbConnection connection = Database.Postgres(Connection, isPooled: false);
        connection.Open();
        return Database.Rows(connection, sql);
    }

    public void Dispose()
    {
        Environment.SetEnvironmentVariable("PGPASSWORD", null);
        Tool("pg_ctl", "-D ./db/data -m immediate stop");
    }

    public int Port => _port;

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>The server refuses to run as root.</summary>
    private void Tool(string tool, string line)
    {
        string program = Directory
            .GetDirectories("/usr/lib/postgresql")
            .Select(version => $"{version}/bin/{tool}")
            .Max();
        _workspace.Tool(
            Environment.IsPrivilegedProcess ? "runuser" : program,
            Environment.IsPrivilegedProcess ? $"-u postgres -- {program} {line}" : line
        );
    }
}
