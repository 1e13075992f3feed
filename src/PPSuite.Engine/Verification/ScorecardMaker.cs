using PPSuite.Formats.Files;

namespace PPSuite.Engine.Verification;

/// <summary>Turns sums into scores, with their intervals and tests.</summary>
internal sealed class ScorecardMaker(
    Strata strata,
    ScoredEvent[] thresholds,
    DateTime[] slotStarts,
    int blocks,
    ScoringRules rules
)
{
    public Scorecard Make(
        ScoredForecast scored,
        TimeSpan[] leads,
        Sums sums,
        Tally? reference,
        IEnumerable<(string Name, double Value)> coherence
    )
    {
        ScoreSums[][] byLead = [.. sums.ByTime.Chunk(slotStarts.Length)];
        ScoreSums[] byTime = [.. slotStarts.Select((_, slot) => ScoreSums.Total(byLead.Select(lead => lead[slot])))];
        double weight = ScoreSums.Total(byTime).Weight;
        Tally tally = sums.Tally;
        double[] ranks = scored.Form == "members" ? Shares(tally.Ranks) : [];
        double[] pit = scored.Size > 1 ? Shares(tally.Pit) : [];

        Group overall = OverTime("all", byTime);
        overall.Scores.Put("reliability_index", ReliabilityIndex(ranks.Length > 0 ? ranks : pit));
        foreach ((string name, double value) in coherence)
        {
            overall.Scores.Put(name, value);
        }

        Group[] byPlace = Places(scored.Source.Domain, sums);
        TestStations(byPlace, sums, overall);

        return new(scored.Name, scored.Form, overall)
        {
            HasQuantileMembers = scored.HasQuantileMembers && scored.Size > 1,
            Extremes = Groups([Strata.ExtremesLabel], sums.Extremes).SingleOrDefault(),
            ByLead = WithCases(leads.Zip(byLead, (lead, series) => OverTime(Text.Hours(lead), series))),
            ByPlace = WithCases(byPlace),
            BySeason = Groups(Strata.Seasons, sums.BySeason),
            ByMonth = Groups(strata.Months, sums.ByMonth),
            ByValidHour = Groups(Strata.Hours, sums.ByHour),
            ByHeight = Groups(Strata.Bands, sums.ByBand),
            ByPercentile = Groups(Strata.Percentiles, sums.ByPercentile),
            ByLevel = scored.HasValues ? [.. QuantileScores(tally, reference, weight)] : [],
            ByTime =
            [
                .. slotStarts
                    .Zip(byTime.Select(each => new Group("", each.Means())))
                    .Where(slot => slot.Second.HasCases),
            ],
            Series = (byTime, blocks),
            Ranks = ranks,
            Pit = pit,
            Events = [.. thresholds.Select((_, index) => Event(index, sums, reference, weight, scored.HasValues))],
        };
    }

    private static double[] Shares(double[] counts)
    {
        double total = counts.Sum();
        return total > 0 ? [.. counts.Select(count => count / total)] : [];
    }

    private static double ReliabilityIndex(double[] histogram) =>
        histogram.Length == 0 ? double.NaN : histogram.Sum(share => Math.Abs(share - 1.0 / histogram.Length));

    private static Group[] WithCases(IEnumerable<Group> groups) => [.. groups.Where(group => group.HasCases)];

    private static Group[] Groups(string[] labels, ScoreSums[] sums) =>
        WithCases(labels.Zip(sums, (label, each) => new Group(label, each.Means())));

    private static IEnumerable<Group> QuantileScores(Tally tally, Tally? reference, double weight)
    {
        foreach ((int index, double level) in Tally.Levels.Index())
        {
            var group = new Group($"{level}", []);
            group.Scores.Put("score", tally.QuantileScores[index] / weight);
            if (reference is not null)
            {
                group.Scores.Put("skill", 1 - tally.QuantileScores[index] / reference.QuantileScores[index]);
            }

            yield return group;
        }
    }

    /// <summary>Empty where the event always happened, or never.</summary>
    private static (double FalseAlarms, double Hits)[] RocCurve(EventBin[] bins, double happened, double weight)
    {
        if (!(happened > 0 && happened < weight * (1 - 1e-12)))
        {
            return [];
        }

        List<(double FalseAlarms, double Hits)> curve = [(0, 0)];
        foreach (EventBin bin in bins.Reverse().Where(bin => bin.Weight > 0))
        {
            double falseAlarms = curve[^1].FalseAlarms + (bin.Weight - bin.Happened) / (weight - happened);
            double hits = curve[^1].Hits + bin.Happened / happened;
            curve.Add((falseAlarms, hits));
        }

        return [.. curve];
    }

    private static double AreaUnder((double FalseAlarms, double Hits)[] curve) =>
        curve.Zip(curve.Skip(1), (a, b) => (b.FalseAlarms - a.FalseAlarms) * (a.Hits + b.Hits) / 2).Sum();

    /// <summary>By tenths of probability. The last tenth includes 100%.</summary>
    private static IEnumerable<(double Probability, double Frequency, double Share)> Reliability(
        EventBin[] bins,
        double weight
    )
    {
        IEnumerable<IEnumerable<EventBin>> tenths = bins.Index()
            .GroupBy(bin => Math.Min(bin.Index / 10, 9), bin => bin.Item);
        foreach (IEnumerable<EventBin> tenth in tenths)
        {
            double own = tenth.Sum(bin => bin.Weight);
            if (own > 0)
            {
                yield return (tenth.Sum(bin => bin.Said) / own, tenth.Sum(bin => bin.Happened) / own, own / weight);
            }
        }
    }

    private Group OverTime(string label, ScoreSums[] series)
    {
        ScoreSums total = ScoreSums.Total(series);
        OrderedDictionary<string, double> scores = total.Means();

        void PutInterval(string name, Func<ScoreSums, double> above, Func<ScoreSums, double> below)
        {
            double[] numerators = [.. series.Select(above)];
            double[] denominators = [.. series.Select(below)];
            if (Significance.RatioInterval(numerators, denominators, blocks) is { } interval)
            {
                scores.Put($"{name}_low", interval.Low);
                scores.Put($"{name}_high", interval.High);
            }
        }

        scores.Put("crps_difference", (total.Crps - total.ReferenceCrps) / total.Weight);
        PutInterval("crps_difference", each => each.Crps - each.ReferenceCrps, each => each.Weight);
        PutInterval("crps_skill", each => each.ReferenceCrps - each.Crps, each => each.ReferenceCrps);
        PutInterval("brier_skill", each => each.ReferenceBrier - each.Brier, each => each.ReferenceBrier);
        return new(label, scores);
    }

    private Group[] Places(Domain domain, Sums sums) =>
        [
            .. sums.ByPlace.Select(
                (each, place) =>
                    new Group(domain.StationIds?[place] ?? "", each.Means()) { Position = strata.Places[place] }
            ),
        ];

    /// <summary>
    /// Gives each station its test against the reference, and counts those that are better and worse by more than luck.
    /// </summary>
    private void TestStations(Group[] stations, Sums sums, Group overall)
    {
        if (blocks == 0)
        {
            return;
        }

        (double Difference, double Weight)[][] series = [.. sums.Differences.Chunk(blocks)];
        double[] differences = [.. series.Select(each => each.Sum(block => block.Difference))];
        double[] pValues =
        [
            .. series.Select(
                (each, station) => double.IsNaN(differences[station]) ? double.NaN : Significance.DieboldMariano(each)
            ),
        ];
        double[] rates = Significance.FalseDiscoveryRates(pValues);
        for (int station = 0; station < rates.Length; station++)
        {
            stations[station].Scores.Put("p_value", pValues[station]);
            stations[station].Scores.Put("p_adjusted", rates[station]);
        }

        if (!rates.All(double.IsNaN))
        {
            double[] significant = [.. differences.Where((_, station) => rates[station] < Significance.Level)];
            overall.Scores.Put("stations_better", significant.Count(difference => difference < 0));
            overall.Scores.Put("stations_worse", significant.Count(difference => difference > 0));
        }
    }

    private EventScores Event(int index, Sums sums, Tally? reference, double weight, bool hasValues)
    {
        Tally tally = sums.Tally;
        EventBin[] bins = tally.Events[index];
        double happened = bins.Sum(bin => bin.Happened);
        (double FalseAlarms, double Hits)[] roc = RocCurve(bins, happened, weight);

        var scores = new OrderedDictionary<string, double>();
        scores.Put("base_rate", happened / weight);
        scores.Put("brier", tally.Briers[index] / weight);
        if (reference is not null)
        {
            scores.Put("brier_skill", 1 - tally.Briers[index] / reference.Briers[index]);
        }

        if (roc.Length > 0)
        {
            scores.Put("roc_area", AreaUnder(roc));
        }

        if (hasValues)
        {
            scores.Put("crps_above", tally.CrpsAbove[index] / weight);
            scores.Put("crps_below", tally.CrpsBelow[index] / weight);
        }

        var table = ContingencyTable.Of(bins, rules.LeastProbability);
        scores.Put("least_probability", rules.LeastProbability);
        scores.Put("hits", table.Hits);
        scores.Put("misses", table.Misses);
        scores.Put("false_alarms", table.FalseAlarms);
        scores.Put("correct_negatives", table.CorrectNegatives);
        scores.Put("csi", table.Csi);
        foreach ((int side, double score) in sums.Fractions.ElementAtOrDefault(index)?.Scores ?? [])
        {
            scores.Put($"fss_{side}", score);
        }

        return new(thresholds[index], scores, [.. Reliability(bins, weight)], roc, ContingencyTable.ValuesOf(bins));
    }
}
