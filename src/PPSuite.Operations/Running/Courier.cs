using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// Runs one pipeline's commands in the background, one after another. One that hangs holds up no product, and the next
/// command only briefly.
/// </summary>
internal sealed class Courier(Ledger ledger, CancellationToken cancellation)
{
    private const int LogInAlert = 300;

    private readonly Lock _gate = new();
    private readonly HashSet<Guid> _inLine = [];
    private readonly List<Task> _errands = [];
    private Task _turn = Task.CompletedTask;

    /// <summary>Hears of each try, and what the command said.</summary>
    public Action<Delivery, string>? OnTried { get; init; }

    public Action<Exception>? OnError { get; init; }

    /// <summary>Puts in line whatever is due, oldest cycle first, and returns at once.</summary>
    /// <param name="suite">The suite as it now is.</param>
    /// <param name="pipeline">Its commands are run.</param>
    /// <param name="isWanted">Chooses among those that are owed. By default all are wanted.</param>
    public void SendDue(Suite suite, Pipeline pipeline, Func<Delivery, bool>? isWanted = null)
    {
        Delivery[] owed = [.. ledger.Outbox.Owed(pipeline.Name).Where(isWanted ?? (_ => true))];
        Delivery[] due = Array.FindAll(owed, each => IsDue(each, suite, pipeline));
        DateTime? newest = due.LastOrDefault(each => each.Command == Delivery.OnSuccess)?.Cycle;

        // An older cycle that is waiting to be tried again would otherwise arrive after the newest.
        bool GoesAhead(Delivery older) =>
            older.Command == Delivery.OnSuccess
            && older.Cycle < newest
            && !DeliveryRules.IsGivenUp(older, pipeline, ledger.Now);

        foreach (Delivery delivery in owed.Where(each => due.Contains(each) || GoesAhead(each)))
        {
            lock (_gate)
            {
                if (!_inLine.Add(delivery.Ticket))
                {
                    continue;
                }

                Task errand = _turn.ContinueWith(
                    _ => Send(suite, pipeline, delivery),
                    CancellationToken.None,
                    TaskContinuationOptions.LongRunning,
                    TaskScheduler.Default
                );
                _turn = AfterPatience(_turn, errand);
                _errands.RemoveAll(earlier => earlier.IsCompleted);
                _errands.Add(errand);
            }
        }
    }

    /// <summary>Waits until all that was put in line has ended.</summary>
    public void Finish()
    {
        Task[] errands;
        lock (_gate)
        {
            errands = [.. _errands];
        }

        Task.WaitAll(errands, CancellationToken.None);
    }

    private static async Task AfterPatience(Task turn, Task errand)
    {
        await turn;
        await Task.WhenAny(errand, Task.Delay(DeliveryRules.Patience));
    }

    private bool IsDue(Delivery delivery, Suite suite, Pipeline pipeline) =>
        DeliveryRules.IsDue(delivery, pipeline, Digests.Of(suite.Source), ledger.Now)
        && Hold.Of(ledger, pipeline) is null;

    /// <summary>True where nothing has tried it since, and its pipeline is not on hold.</summary>
    private bool IsAsPutInLine(Delivery now, Delivery then, Pipeline pipeline) =>
        (now.Ticket, now.State, now.Failures) == (then.Ticket, then.State, then.Failures)
        && Hold.Of(ledger, pipeline) is null;

    private void Send(Suite suite, Pipeline pipeline, Delivery owed)
    {
        try
        {
            using Claim? claim = ledger.TryClaim(pipeline.Name, $"{owed.Command} {Text.Time(owed.Cycle)}");

            // Newer products may take the place of these while the command runs.
            Guid? tried = null;
            while (
                claim is not null
                && ledger.Outbox.Find(pipeline.Name, owed.Cycle, owed.Command) is { } delivery
                && delivery.Ticket != tried
                && (IsDue(delivery, suite, pipeline) || IsAsPutInLine(delivery, owed, pipeline))
            )
            {
                Try(suite, pipeline, delivery, claim);
                tried = delivery.Ticket;
            }
        }
        catch (Exception error)
        {
            if (!cancellation.IsCancellationRequested)
            {
                OnError?.Invoke(error);
            }
        }
        finally
        {
            lock (_gate)
            {
                _inLine.Remove(owed.Ticket);
            }
        }
    }

    /// <summary>It is recorded only afterwards, so a kill repeats a command and never loses one.</summary>
    private void Try(Suite suite, Pipeline pipeline, Delivery delivery, Claim claim)
    {
        (JobResult result, string said) = JobProcess.Run(
            Hook.Order(suite, delivery.WordsIn(pipeline), delivery),
            pipeline.TimeLimit,
            cancellation
        );
        bool succeeded = result.State == JobState.Done;
        Delivery tried = delivery with
        {
            State = succeeded ? DeliveryState.Delivered : DeliveryState.Failed,
            Tried = ledger.Now,
            Failures = succeeded ? 0 : delivery.Failures + 1,
            Error = succeeded ? "" : $"{result.Message} {said[Math.Max(said.Length - LogInAlert, 0)..]}".Trim(),
            Circumstances = Digests.Of(suite.Source),
        };
        string ending = succeeded ? "" : $"error: {result.Message}\n";
        ledger.Outbox.Record(tried, $"--- {delivery.Command}, {Text.Time(ledger.Now)}\n{said}{ending}", claim);
        OnTried?.Invoke(tried, said);
    }
}
