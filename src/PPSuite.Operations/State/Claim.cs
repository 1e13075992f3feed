using System.Data.Common;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// The sole right to a piece of work, across processes and machines. It ends with its holder, however that dies.
/// </summary>
internal sealed partial class Claim(IDisposable holder) : IDisposable
{
    /// <summary>
    /// Null where another holds it. A claim <paramref name="toRead"/> only keeps writers out, and needs no right to
    /// write to the state.
    /// </summary>
    public static Claim? Try(Suite suite, string name, bool toRead = false)
    {
        // Fifteen hexadecimal digits always fit a positive long.
        long key = Convert.ToInt64(Digests.Of(name)[..15], 16);
        string path = Path.Join(suite.State, "ledger.locks");
        if (toRead && suite.Database is null && !File.Exists(path))
        {
            return new(Stream.Null);
        }

        IDisposable holder = suite.Database is { } server
            ? Database.Postgres(server, isPooled: false)
            : File.OpenHandle(
                path,
                toRead ? FileMode.Open : FileMode.OpenOrCreate,
                toRead ? FileAccess.Read : FileAccess.ReadWrite,
                FileShare.ReadWrite
            );
        bool isHeld = false;
        try
        {
            isHeld = holder is DbConnection connection
                ? LockOnServer(connection, key)
                : LockByte((SafeFileHandle)holder, key, toRead);
            return isHeld ? new(holder) : null;
        }
        finally
        {
            if (!isHeld)
            {
                holder.Dispose();
            }
        }
    }

    /// <summary>
    /// The connection that the lock lives on, or null for a lock on a file. What is written through it is written under
    /// the lock.
    /// </summary>
    public DbConnection? Connection => holder as DbConnection;

    /// <exception cref="ClaimLostException">It may be another's by now.</exception>
    public void Confirm()
    {
        if (Connection is { } connection)
        {
            Through(() => Database.Rows(connection, "select 1"));
        }
    }

    /// <summary>Runs a statement on <see cref="Connection"/>.</summary>
    public static T Through<T>(Func<T> statement)
    {
        try
        {
            return statement();
        }
        catch (Exception error) when (error is DbException or InvalidOperationException or IOException)
        {
            throw new ClaimLostException(error);
        }
    }

    public void Dispose() => holder.Dispose();

    private static bool LockOnServer(DbConnection connection, long key)
    {
        connection.Open();
        using DbCommand command = Database.Command(connection, "select pg_try_advisory_lock(@p0)", key);
        return command.ExecuteScalar() is true;
    }

    /// <summary>
    /// An open-file-description lock. Unlike .NET's own ranges, it also keeps out other threads of this process.
    /// </summary>
    private static bool LockByte(SafeFileHandle file, long offset, bool toRead)
    {
        const int SetLock = 37;
        const int TryAgain = 11;
        const int Denied = 13;
        const long ReadLock = 0;
        const long WriteLock = 1;

        // The four numbers are struct flock: the type, the start, the length and a process id of zero.
        if (fcntl(file, SetLock, [toRead ? ReadLock : WriteLock, offset, 1, 0]) == 0)
        {
            return true;
        }

        if (Marshal.GetLastPInvokeError() is TryAgain or Denied)
        {
            return false;
        }

        throw new IOException($"its file system has no locks: {Marshal.GetLastPInvokeErrorMessage()}");
    }

    [LibraryImport("libc", SetLastError = true)]
    private static partial int fcntl(SafeFileHandle file, int command, ReadOnlySpan<long> range);
}
