using System.Collections.Concurrent;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Operations.State;
using Serilog;

namespace PPSuite.Operations.Scheduling;

/// <summary>Keeps what is the same at every firing from being logged more than once.</summary>
internal sealed class RepeatFilter(ILogger log)
{
    private const int MostSubjectsRemembered = 10_000;
    private const string LedgerSubject = "ledger";

    private readonly ConcurrentDictionary<string, string> _lastWords = new();

    /// <summary>Remembers the words, and says whether they differ from the last.</summary>
    public bool Take(string subject, string words)
    {
        lock (_lastWords)
        {
            if (_lastWords.Count > MostSubjectsRemembered)
            {
                _lastWords.Clear();
            }

            bool isNews = _lastWords.GetValueOrDefault(subject) != words;
            _lastWords[subject] = words;
            return isNews;
        }
    }

    public void Forget(string subject) => _lastWords.TryRemove(subject, out _);

    /// <summary>However many tasks meet a ledger that cannot be used, that is one line.</summary>
    public void Fail(string subject, Exception error)
    {
        Exception cause = Errors.Unwrap(error);
        if (cause is LedgerException ledger)
        {
            if (Take(LedgerSubject, $"{ledger.IsDamage}"))
            {
                log.Error("{Detail}", Text.Printable(cause.Message));
            }
        }
        else if (Take(subject, cause.Message))
        {
            log.Error("{Subject}: {Detail}", subject, Text.Printable(cause.Message));
        }
    }

    public void LedgerAnswers()
    {
        if (_lastWords.TryRemove(LedgerSubject, out _))
        {
            log.Information("The ledger can be used again");
        }
    }
}
