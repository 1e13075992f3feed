using PPSuite.Operations.Basics;

namespace PPSuite.Cli.Terminal;

/// <summary>Where a command's results and logs go, how it is told to stop, and its clock.</summary>
internal sealed record Session(TextWriter Output, ConsoleReporter Reporter, CancellationToken Cancellation)
{
    public TimeProvider Time { get; init; } = Clock.FromEnvironment();

    public DateTime Now => Time.GetUtcNow().UtcDateTime;
}
