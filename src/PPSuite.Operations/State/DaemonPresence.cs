using PPSuite.Formats.Files;

namespace PPSuite.Operations.State;

/// <summary>
/// Tells whether a suite that has had a daemon still has one. One of its daemons holds a claim for as long as it lives.
/// </summary>
internal sealed class DaemonPresence(Ledger ledger) : IDisposable
{
    private const string Work = "daemon";

    private Claim? _claim;

    /// <summary>Where and when the last one was started, or null where none is expected.</summary>
    public static string? Expected(Ledger ledger) => ledger.Fact(Ledger.WholeSuite, FactKinds.Daemon);

    public static bool IsAlive(Ledger ledger)
    {
        try
        {
            using Claim? claim = ledger.TryClaim(Ledger.WholeSuite, Work);
            return claim is null;
        }
        catch (LedgerException error) when (error.InnerException is UnauthorizedAccessException)
        {
            // Someone who may only read the state cannot try a lock. Cycles that turn late still tell them.
            return true;
        }
    }

    public static void StopExpecting(Ledger ledger) => ledger.Set(Ledger.WholeSuite, FactKinds.Daemon, "", null);

    /// <summary>Called often, because another daemon may have died, or the server may have been restarted.</summary>
    public void Renew()
    {
        try
        {
            _claim?.Confirm();
        }
        catch (ClaimLostException)
        {
            Dispose();
        }

        bool isNew = _claim is null;
        _claim ??= ledger.TryClaim(Ledger.WholeSuite, Work);
        if (_claim is not null && (isNew || Expected(ledger) is null))
        {
            ledger.Set(
                Ledger.WholeSuite,
                FactKinds.Daemon,
                "",
                $"on {Environment.MachineName} from {Text.Time(ledger.Now)}"
            );
        }
    }

    public void Dispose()
    {
        _claim?.Dispose();
        _claim = null;
    }
}
