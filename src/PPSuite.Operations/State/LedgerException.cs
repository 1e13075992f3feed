using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>The ledger cannot be used. Its text names the cure.</summary>
internal sealed class LedgerException(string message, Exception? cause = null) : IOException(message, cause)
{
    /// <summary>True where it is empty or corrupt, and false where it is only out of reach.</summary>
    public bool IsDamage { get; private init; }

    public static LedgerException OfDamage(Suite suite, string what, Exception? cause = null)
    {
        string ledger = suite.Database is null ? $"{Database.FileOf(suite)}: the ledger" : "The ledger in PostgreSQL";
        return new(
            $"{ledger} {what}, so nothing is run. `ppsuite repair --config {suite.Path}` rebuilds it, and "
                + "deletes nothing.",
            cause
        )
        {
            IsDamage = true,
        };
    }
}

/// <summary>
/// The server has lost sight of a claim's holder, and may have given it to another. The loser writes nothing more.
/// </summary>
internal sealed class ClaimLostException(Exception cause)
    : Exception("The connection to the ledger broke, so this work is left to whoever takes it up next.", cause);
