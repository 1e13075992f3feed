namespace PPSuite.Operations.Running;

/// <summary>Downloads that run on threads of their own, so that one in trouble holds up nothing else.</summary>
internal sealed class Downloads
{
    /// <summary>A server may also be slow without failing.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(5);

    private readonly List<Task> _running = [];
    private readonly List<Task> _endedOrTroubled = [];

    public bool HaveEnded => _running.TrueForAll(task => task.IsCompleted);

    /// <summary>The download is given an action, by which it says that it is in trouble and goes on trying.</summary>
    public void Start(Action<Action> download)
    {
        var trouble = new TaskCompletionSource();
        Task task = Task.Factory.StartNew(
            () => download(() => trouble.TrySetResult()),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        _running.Add(task);
        _endedOrTroubled.Add(Task.WhenAny(task, trouble.Task));
    }

    /// <summary>Waits until each has ended or is in trouble.</summary>
    public void AwaitCalm() => Task.WaitAll([.. _endedOrTroubled], LongestWait);

    /// <summary>Throws what the first that failed has thrown.</summary>
    public void AwaitEnd() => Task.WhenAll(_running).GetAwaiter().GetResult();
}
