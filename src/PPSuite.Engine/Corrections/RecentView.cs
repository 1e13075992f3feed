using System.Numerics.Tensors;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// What an <see cref="ErrorHistory"/> says for its latest cycle, from what was observed up to a cut-off.
/// </summary>
internal sealed class RecentView
{
    private const double LatestFadeHours = 18;
    private const double LatestReachHours = 60;

    // Up to this long after the cut-off, a forecast is as fresh as the latest error of any lead.
    private static readonly TimeSpan Nowcast = TimeSpan.FromHours(3);

    private readonly ErrorHistory _history;
    private readonly DateTime _cutOff;
    private readonly LeadErrors[] _byLead;
    private readonly float[] _oneDayOverLeads;
    private readonly float[] _fiveDaysOverLeads;
    private readonly float[] _latest;
    private readonly float[] _latestFreshness;

    public RecentView(ErrorHistory history, DateTime cutOff)
    {
        _history = history;
        _cutOff = cutOff;
        _byLead = [.. history.Leads.Select((_, lead) => new LeadErrors(history, lead, cutOff))];
        _oneDayOverLeads = MeanOverLeads(errors => errors.OneDayMean);
        _fiveDaysOverLeads = MeanOverLeads(errors => errors.FiveDayMean);
        _latest = new float[history.Padded];
        _latestFreshness = new float[history.Padded];
        foreach (PastCycle earlier in history.Past.SkipLast(1))
        {
            for (int lead = 0; lead < history.Leads.Count; lead++)
            {
                if (AgeOf(earlier, lead).TotalHours is >= 0 and <= LatestReachHours)
                {
                    NoteLatest(earlier, lead);
                }
            }
        }
    }

    /// <summary>Ask for the leads in order, each once its own errors can be had.</summary>
    public RecentInputs InputsFor(int lead)
    {
        PastCycle current = _history.Past[^1];
        if (AgeOf(current, lead) >= TimeSpan.Zero)
        {
            NoteLatest(current, lead);
        }

        LeadErrors own = _byLead[lead];
        float[][] inputs =
        [
            own.OneDayMean,
            own.FiveDayMean,
            own.TwentyDayMean,
            _byLead[ShortestAtSameHour(lead)].OneDayMean,
            _oneDayOverLeads,
            _fiveDaysOverLeads,
            MeanAround(own.OneDayMean),
            MeanAround(own.FiveDayMean),
            [.. _latest],
        ];
        bool isNowcast = -AgeOf(current, lead) <= Nowcast;
        return new(inputs, own.Level, own.LevelTrust, isNowcast ? [.. _latestFreshness] : own.Freshness);
    }

    /// <summary>Negative for a forecast that is valid after the cut-off.</summary>
    private TimeSpan AgeOf(PastCycle cycle, int lead) => _cutOff - cycle.Cycle - _history.Leads[lead];

    /// <summary>That lead has the freshest error for the hour.</summary>
    private int ShortestAtSameHour(int lead)
    {
        IReadOnlyList<TimeSpan> leads = _history.Leads;
        return Enumerable
            .Range(0, lead + 1)
            .First(other => (leads[lead] - leads[other]).Ticks % TimeSpan.TicksPerDay == 0);
    }

    /// <summary>Takes these errors as the latest wherever they are sound, and no older than those before.</summary>
    private void NoteLatest(PastCycle cycle, int lead)
    {
        float[] errors = cycle.ErrorsKnownAt(lead, _cutOff);
        float[] levels = _byLead[lead].Level;
        float fade = (float)Math.Exp(-AgeOf(cycle, lead).TotalHours / LatestFadeHours);
        float wild = LeadErrors.Wild * (float)_history.Deviations[lead];
        float large = LeadErrors.Large * (float)_history.Deviations[lead];
        for (int point = 0; point < _history.Points; point++)
        {
            float level = float.IsNaN(levels[point]) ? 0 : levels[point];
            float away = errors[point] - level;
            if (Math.Abs(away) <= wild && fade >= _latestFreshness[point])
            {
                _latest[point] = fade * (level + Math.Clamp(away, -large, large));
                _latestFreshness[point] = fade;
            }
        }
    }

    private float[] MeanOverLeads(Func<LeadErrors, float[]> valuesOf)
    {
        var mean = new float[_history.Padded];
        foreach (LeadErrors errors in _byLead)
        {
            TensorPrimitives.MultiplyAdd(valuesOf(errors), 1f / _byLead.Length, mean, mean);
        }

        return mean;
    }

    private float[] MeanAround(float[] values)
    {
        int[][] nearest = _history.Nearest;
        var means = new float[_history.Padded];
        for (int point = 0; point < nearest.Length; point++)
        {
            foreach (int other in nearest[point])
            {
                means[point] += values[other] / nearest[point].Length;
            }
        }

        return means;
    }
}
