using System.Diagnostics;
using PPSuite.Engine.Corrections;
using PPSuite.Operations;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class PoolerTests : Site
{
    [Fact]
    public void PgBouncer_ServesInSessionMode_AndTransactionModeIsRefusedByName()
    {
        using var server = new PostgresServer(this);
        int port = PostgresServer.FreePort();
        Write("db/users.txt", $"\"ppsuite\" \"{PostgresServer.Password}\"\n");
        Write(
            "db/pooler.ini",
            $"""
            [databases]
            whole = host=127.0.0.1 port={server.Port} dbname=postgres pool_mode=session
            shared = host=127.0.0.1 port={server.Port} dbname=postgres pool_mode=transaction
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = scram-sha-256
            auth_file = {At("db/users.txt")}
            """
        );
        Launch($"{(Environment.IsPrivilegedProcess ? "-u postgres " : "")}./db/pooler.ini", "/usr/sbin/pgbouncer");
        Await(() => Log.Any(line => line.Contains("process up")));
        void Connect(string database) =>
            Configure(
                $"database: \"Host=127.0.0.1;Port={port};Database={database};Username=ppsuite\"",
                "p: method: raw"
            );

        Connect("shared");
        Refuses($"status {Config}", "transaction", "pool_mode = session");

        Connect("whole");
        Deliver(0);
        Process daemon = Daemon();
        Await(0, "done");
        Terminate(daemon);

        var ledger = new Ledger(Suite);
        using Claim claim = ledger.TryClaim("p", "work");
        Assert.NotNull(claim);
        Assert.Null(ledger.TryClaim("p", "work"));
    }
}
