namespace PPSuite.Engine.Verification;

/// <summary>All the scores of how one forecast's members go together, in their own order and in any other.</summary>
internal sealed class MemberScores(Domain domain, int members, TimeSpan[] leads, double interval)
{
    private readonly OrderedDictionary<string, (Coherence Coherence, AggregateCoverage Coverage)> _bySuffix = [];

    public int Members => members;

    public IEnumerable<(string Name, double Value)> Means =>
        _bySuffix.SelectMany(
            order => order.Value.Coherence.Means.Concat(order.Value.Coverage.Means),
            (order, score) => (score.Name + order.Key, score.Value)
        );

    /// <summary><paramref name="suffix"/> names the order of the members, and is empty for their own.</summary>
    public void AddField(string suffix, int lead, float[] values, float[] observed, bool endsCycle)
    {
        if (!_bySuffix.TryGetValue(suffix, out (Coherence Coherence, AggregateCoverage Coverage) scores))
        {
            _bySuffix[suffix] = scores = (new(domain, members, leads.Length), new(domain, members, leads, interval));
        }

        scores.Coherence.AddField(lead, values, observed, endsCycle);
        scores.Coverage.AddField(lead, values, observed, endsCycle);
    }
}
