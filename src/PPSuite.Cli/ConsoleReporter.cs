namespace PPSuite.Cli;

/// <summary>Logs to standard error, each message once. On a terminal it also draws a progress bar.</summary>
internal sealed class ConsoleReporter(TextWriter error, bool showsProgress) : IReporter
{
    private const int BarWidth = 30;

    private readonly HashSet<string> _said = [];
    private long _lastDrawn = Environment.TickCount64;
    private bool _isDrawn;

    public void Info(string message) => Say(message);

    public void Warn(string message) => Say($"warning: {message}");

    public void Error(string message) => Say($"error: {message}");

    public void Progress(string task, double fraction)
    {
        if (!showsProgress || (fraction < 1 && Environment.TickCount64 - _lastDrawn < 200))
        {
            return;
        }

        lock (_said)
        {
            (_lastDrawn, _isDrawn) = (Environment.TickCount64, fraction < 1);
            error.Write(_isDrawn ? $"\r\e[K{task} [{new string('#', (int)(Math.Max(fraction, 0) * BarWidth)),-BarWidth}] {fraction:P0}" : "\r\e[K");
        }
    }

    private void Say(string message)
    {
        lock (_said)
        {
            if (_said.Add(message))
            {
                error.WriteLine((_isDrawn ? "\r\e[K" : "") + Text.Printable(message));
                _isDrawn = false;
            }
        }
    }
}
