namespace PPSuite.Engine;

/// <summary>The scores of a group of cases, by their names in <c>verify --json</c>.</summary>
internal sealed record Group(string Label, OrderedDictionary<string, double> Scores)
{
    public Position Position { get; init; }

    /// <summary>NaN where the group has no such score.</summary>
    public double this[string score] => Scores.GetValueOrDefault(score, double.NaN);
}

internal sealed record EventScores(double Threshold, OrderedDictionary<string, double> Scores, (double Probability, double Frequency, double Share)[] Reliability, (double FalseAlarms, double Hits)[] Roc);

/// <summary>All that was found of one forecast. Histograms are shares, and empty where they do not apply.</summary>
internal sealed record Scorecard(string Name, string Form, Group Overall)
{
    public Group[] ByLead { get; init; } = [];

    public Group[] ByPlace { get; init; } = [];

    public Group[] BySeason { get; init; } = [];

    public Group[] ByHeight { get; init; } = [];

    public Group[] ByPercentile { get; init; } = [];

    public Group[] ByLevel { get; init; } = [];

    public (DateTime Cycle, Group Scores)[] ByTime { get; init; } = [];

    public double[] Ranks { get; init; } = [];

    public double[] Pit { get; init; } = [];

    public EventScores[] Events { get; init; } = [];
}

/// <summary>Turns sums into scores, with their intervals and tests.</summary>
internal sealed class ScorecardMaker(Strata strata, double[] thresholds, DateTime[] slotStarts, int blocks)
{
    public Scorecard Make(Contender contender, TimeSpan[] leads, Sums sums, Tally? reference, IEnumerable<(string Name, double Value)> coherence)
    {
        ScoreSums[][] byLead = [.. sums.ByTime.Chunk(slotStarts.Length)];
        ScoreSums[] byTime = [.. Enumerable.Range(0, slotStarts.Length).Select(slot => Total(byLead.Select(lead => lead[slot])))];
        (Group overall, double weight, Tally tally) = (OverTime("all", byTime), Total(byTime).Weight, sums.Tally);
        double[] Shares(double[] counts, bool applies) => applies && counts.Sum() is > 0 and var total ? [.. counts.Select(count => count / total)] : [];
        (double[] ranks, double[] pit) = (Shares(tally.Ranks, contender.IsSample && contender.Size > 1), Shares(tally.Pit, contender.Size > 1));
        double[] histogram = ranks.Length > 0 ? ranks : pit;
        Put(overall.Scores, [("reliability_index", histogram.Length == 0 ? double.NaN : histogram.Sum(share => Math.Abs(share - 1.0 / histogram.Length))), .. coherence]);
        return new(contender.Name, contender.Form, overall)
        {
            ByLead = [.. leads.Zip(byLead, (lead, series) => OverTime(Text.Hours(lead), series)).Where(group => group["cases"] > 0)],
            ByPlace = Places(contender.Source.Domain, sums, overall),
            BySeason = Groups(Strata.Seasons, sums.BySeason),
            ByHeight = Groups(Strata.Bands, sums.ByBand),
            ByPercentile = Groups(Strata.Percentiles, sums.ByPercentile),
            ByLevel = [.. Tally.Levels.Take(contender.HasValues ? int.MaxValue : 0).Select((level, i) => new Group($"{level}",
                Put([], [("score", tally.QuantileScores[i] / weight), ("skill", 1 - tally.QuantileScores[i] / (reference?.QuantileScores[i] ?? 0))])))],
            ByTime = [.. slotStarts.Zip(byTime, (start, each) => (start, new Group("", each.Means()))).Where(each => each.Item2["cases"] > 0)],
            Ranks = ranks,
            Pit = pit,
            Events = [.. thresholds.Select((_, index) => Event(index, tally, reference, weight, contender.HasValues))],
        };
    }

    private static OrderedDictionary<string, double> Put(OrderedDictionary<string, double> scores, IEnumerable<(string Name, double Value)> more)
    {
        more.Where(each => double.IsFinite(each.Value)).ToList().ForEach(each => scores[each.Name] = each.Value);
        return scores;
    }

    private static ScoreSums Total(IEnumerable<ScoreSums> parts) => parts.Aggregate(default(ScoreSums), (sum, part) => { sum.Add(ref part); return sum; });

    private static Group[] Groups(string[] labels, ScoreSums[] sums) => [.. labels.Zip(sums, (label, each) => new Group(label, each.Means())).Where(group => group["cases"] > 0)];

    private Group OverTime(string label, ScoreSums[] series)
    {
        IEnumerable<(string, double)> Interval(string name, Func<ScoreSums, double> above, Func<ScoreSums, double> below) =>
            Significance.RatioInterval([.. series.Select(above)], [.. series.Select(below)], blocks) is var (low, high) ? [($"{name}_low", low), ($"{name}_high", high)] : [];
        ScoreSums total = Total(series);
        return new(label, Put(total.Means(),
        [
            ("crps_difference", (total.Crps - total.ReferenceCrps) / total.Weight),
            .. Interval("crps_difference", each => each.Crps - each.ReferenceCrps, each => each.Weight),
            .. Interval("crps_skill", each => each.ReferenceCrps - each.Crps, each => each.ReferenceCrps),
            .. Interval("brier_skill", each => each.ReferenceBrier - each.Brier, each => each.ReferenceBrier),
        ]));
    }

    private Group[] Places(Domain domain, Sums sums, Group overall)
    {
        (double Difference, double Weight)[][] series = blocks == 0 ? [] : [.. sums.Differences.Chunk(blocks)];
        double[] pValues = [.. series.Select(each => double.IsNaN(each.Sum(block => block.Difference)) ? double.NaN : Significance.DieboldMariano(each))], rates = Significance.FalseDiscoveryRates(pValues);
        double Count(int sign) => rates.All(double.IsNaN) ? double.NaN : rates.Where((rate, place) => rate < Significance.Level && sign * series[place].Sum(block => block.Difference) > 0).Count();
        Put(overall.Scores, [("stations_better", Count(-1)), ("stations_worse", Count(1))]);
        return [.. sums.ByPlace.Select((each, place) => new Group(domain.StationIds?[place] ?? "", Put(each.Means(), place < rates.Length ? [("p_value", pValues[place]), ("p_adjusted", rates[place])] : []))
        {
            Position = strata.Places[place],
        }).Where(group => group["cases"] > 0)];
    }

    private EventScores Event(int index, Tally tally, Tally? reference, double weight, bool hasValues)
    {
        double[][] bins = [.. tally.Events.Chunk(3).Skip(index * Tally.ProbabilityBins).Take(Tally.ProbabilityBins)];
        (double happened, List<(double FalseAlarms, double Hits)> roc) = (bins.Sum(bin => bin[2]), [(0, 0)]);
        foreach (double[] bin in bins.Reverse().Where(bin => bin[0] > 0 && happened > 0 && happened < weight * (1 - 1e-12)))
        {
            roc.Add((roc[^1].FalseAlarms + (bin[0] - bin[2]) / (weight - happened), roc[^1].Hits + bin[2] / happened));
        }

        return new(thresholds[index], Put([],
        [
            ("base_rate", happened / weight), ("brier", tally.Briers[index] / weight), ("brier_skill", 1 - tally.Briers[index] / (reference?.Briers[index] ?? 0)),
            ("roc_area", roc.Count == 1 ? double.NaN : roc.Zip(roc.Skip(1), (a, b) => (b.FalseAlarms - a.FalseAlarms) * (a.Hits + b.Hits) / 2).Sum()),
            ("crps_above", hasValues ? tally.WeightedCrps[2 * index] / weight : double.NaN), ("crps_below", hasValues ? tally.WeightedCrps[2 * index + 1] / weight : double.NaN),
        ]), [.. bins.Index().GroupBy(bin => Math.Min(bin.Index / 10, 9), bin => bin.Item).Select(tenth => (Weight: tenth.Sum(bin => bin[0]), Said: tenth.Sum(bin => bin[1]), Seen: tenth.Sum(bin => bin[2])))
            .Where(tenth => tenth.Weight > 0).Select(tenth => (tenth.Said / tenth.Weight, tenth.Seen / tenth.Weight, tenth.Weight / weight))], roc.Count == 1 ? [] : [.. roc]);
    }
}
