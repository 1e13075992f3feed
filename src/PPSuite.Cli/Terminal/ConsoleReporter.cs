using PPSuite.Formats.Files;

namespace PPSuite.Cli.Terminal;

/// <summary>Logs to standard error, each message once. On a terminal it also draws a progress bar.</summary>
internal sealed class ConsoleReporter(TextWriter error, bool showsProgress) : IReporter
{
    private const int BarWidth = 30;
    private const int MillisecondsBetweenBars = 200;
    private const string ClearLine = "\r\e[K";

    private readonly HashSet<string> _said = [];
    private long _lastDrawn = Environment.TickCount64;
    private bool _isDrawn;

    public void Info(string message) => Say(message);

    public void Warn(string message) => Say($"warning: {message}");

    public void Error(string message) => Say($"error: {message}");

    public void Progress(string task, double fraction)
    {
        bool isTooSoon = fraction < 1 && Environment.TickCount64 - _lastDrawn < MillisecondsBetweenBars;
        if (!showsProgress || isTooSoon)
        {
            return;
        }

        lock (_said)
        {
            _lastDrawn = Environment.TickCount64;
            _isDrawn = fraction < 1;
            var bar = new string('#', (int)(Math.Max(fraction, 0) * BarWidth));
            error.Write(_isDrawn ? $"{ClearLine}{task} [{bar, -BarWidth}] {fraction:P0}" : ClearLine);
        }
    }

    private void Say(string message)
    {
        lock (_said)
        {
            if (_said.Add(message))
            {
                error.WriteLine((_isDrawn ? ClearLine : "") + Text.Printable(message));
                _isDrawn = false;
            }
        }
    }
}
