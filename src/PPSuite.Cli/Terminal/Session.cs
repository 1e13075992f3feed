namespace PPSuite.Cli.Terminal;

/// <summary>Where a command's results and logs go, and how it is told to stop.</summary>
internal sealed record Session(TextWriter Output, ConsoleReporter Reporter, CancellationToken Cancellation);
