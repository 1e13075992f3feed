using PPSuite.Engine.Forecasting;

namespace PPSuite.Engine.Blends;

/// <summary>The calibrated forecasts of several weather models, at the valid times of a product's cycles.</summary>
internal sealed class AlignedSources(StoredSource[] sources, SingleRun?[] runs, bool mayBeEarly) : IDisposable
{
    /// <summary>Null for a source that is missing.</summary>
    public SingleRun?[] Runs => runs;

    public SingleRun First => runs.First(run => run is not null)!;

    /// <summary>For each source, the cycle that serves a product's, or null.</summary>
    public DateTime?[] CyclesFor(DateTime cycle) =>
        [
            .. sources.Zip(runs, (source, run) =>
                source.CycleFor(run?.Frame.Cycles ?? [], cycle, sources[0], mayBeEarly)
            ),
        ];

    /// <summary>For each source, its leads as counted from a product's cycle.</summary>
    public TimeSpan[][] LeadsFor(DateTime cycle) =>
        [.. runs.Zip(CyclesFor(cycle), (run, own) => own is { } used ? LeadsOf(run!, used, cycle) : [])];

    /// <summary>The first source's leads, and then those of each other that lie beyond all before it.</summary>
    public TimeSpan[] JoinedLeads(DateTime[] cycles)
    {
        List<TimeSpan> leads = [];
        foreach (TimeSpan[] own in AllLeads(cycles))
        {
            leads.AddRange([.. own.Where(lead => leads.Count == 0 || lead > leads[^1])]);
        }

        return [.. leads];
    }

    /// <summary>For each source, its leads in any of some cycles.</summary>
    public TimeSpan[][] AllLeads(DateTime[] cycles)
    {
        TimeSpan[][][] byCycle = [.. cycles.Select(LeadsFor)];
        return [.. runs.Select((_, source) => byCycle.SelectMany(each => each[source]).Distinct().Order().ToArray())];
    }

    /// <summary>
    /// For each lead, each source's forecast or null. The sources go in step, so only one lead of each is in memory.
    /// </summary>
    public IEnumerable<LeadForecast?[]> Forecasts(DateTime cycle, TimeSpan[] leads, int members)
    {
        Cursor?[] cursors =
        [
            .. runs.Zip(CyclesFor(cycle), (run, own) => own is { } used ? new Cursor(run!, used, members) : null),
        ];
        foreach (TimeSpan lead in leads)
        {
            yield return [.. cursors.Select(cursor => cursor?.At(cycle + lead))];
        }

        // Recent errors need every lead of a cycle.
        foreach (Cursor? cursor in cursors)
        {
            cursor?.At(DateTime.MaxValue);
        }
    }

    public void Dispose()
    {
        foreach (SingleRun? run in runs)
        {
            run?.Dispose();
        }
    }

    private static TimeSpan[] LeadsOf(SingleRun run, DateTime own, DateTime cycle) =>
        [
            .. run
                .Frame.Leads.Where(lead => own + lead >= cycle && run.Written.Has(own, lead))
                .Select(lead => own + lead - cycle),
        ];

    private sealed class Cursor(SingleRun run, DateTime cycle, int members)
    {
        private readonly IEnumerator<LeadForecast> _leads = run.Forecast(cycle, members).Leads.GetEnumerator();
        private int _next;

        public LeadForecast? At(DateTime valid)
        {
            TimeSpan[] leads = run.Frame.Leads;
            while (_next < leads.Length && cycle + leads[_next] <= valid)
            {
                _leads.MoveNext();
                _next++;
            }

            return _next > 0 && cycle + leads[_next - 1] == valid ? _leads.Current : null;
        }
    }
}
