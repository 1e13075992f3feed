namespace PPSuite.Engine;

internal sealed record VerifyRequest(ForecastRequest Forecasts, ObservationRequest Observations)
{
    public string Name { get; init; } = "forecast";

    /// <summary>Further forecasts, to be scored on the same cases.</summary>
    public IReadOnlyList<(string Name, string Path)> Others { get; init; } = [];

    public IReadOnlyList<string> Reference { get; init; } = [];

    public string ReferenceName { get; init; } = "reference";

    public ClimateRequest? Climate { get; init; }

    /// <summary>In the units in which values are held. With none, those of the files' probabilities serve, or else usual values of the observations.</summary>
    public double[] Thresholds { get; init; } = [];

    public double Interval { get; init; } = 0.8;

    /// <summary>A station's id, or LAT,LON on a grid. By default the best observed.</summary>
    public string? FanAt { get; init; }

    public bool ScoresCoherence { get; init; } = true;
}

/// <summary><c>Cards</c> and <c>Fans</c> are in the order of the request, with the reference last.</summary>
internal sealed record Verification(Quantity Quantity, bool IsGrid, DateTime[] Period, Scorecard[] Cards, bool HasReference, Fan[] Fans)
{
    public OrderedDictionary<string, double> Scores => Cards[0].Overall.Scores;

    public Scorecard? Reference => HasReference ? Cards[^1] : null;
}

/// <summary>Scores forecasts a field at a time, on the cases that all of them have. Grid points weigh by their area.</summary>
internal sealed class Verifier(IReporter reporter, CancellationToken cancellation)
{
    private const int MostSlots = 400;

    public Verification Verify(VerifyRequest request)
    {
        List<Contender> contenders = [new(request.Name, request.Forecasts)];
        try
        {
            using Observed observed = Observed.Open(request.Observations, contenders[0].Source);
            ForecastRequest others = request.Forecasts with { Target = contenders[0].Source.Target, From = null, To = null };
            contenders.AddRange(request.Others.Select(other => new Contender(other.Name, others with { Files = [other.Path] })));
            contenders.AddRange(request.Reference.Count == 0 ? [] : [new(request.ReferenceName, others with { Files = request.Reference })]);
            return contenders.Find(each => each.Source.Main.Quantity.Units != contenders[0].Source.Main.Quantity.Units) is not { } odd ? Score(request, [.. contenders], observed)
                : throw new InputException($"{odd.Source.Files} is in {odd.Source.Main.Quantity.Units}, and the forecast in {contenders[0].Source.Main.Quantity.Units}. Give both in the same units.");
        }
        finally
        {
            contenders.ForEach(each => each.Dispose());
        }
    }

    private static InputException NoCases(Contender[] contenders, Observed observed)
    {
        static string Cover(ForecastSource source) => $"{source.Files}: cycles of {Text.Period(source.Cycles)}, leads of {Text.Some(source.Leads.Select(Text.Hours), 4)} h, at [{source.Main.Geometries[0].Description}]";
        ForecastSource first = contenders[0].Source;
        return contenders.Length > 1 && first.Cycles.Any(cycle => first.Leads.Any(lead => observed.Has(cycle + lead)))
            ? new($"The forecasts share no case that has an observation. {string.Join(". ", contenders.Select(each => Cover(each.Source)))}. Give them for the same cycles, leads and places.", new NoOverlapException())
            : observed.NoOverlap(first);
    }

    private static int FanPointOf(string? asked, Geometry target, int usual) => asked is null ? usual
        : target is StationSet set ? set.IndexOf(new(asked)) is var index and >= 0 ? index : throw new InputException($"There is no station {Text.Quote(asked)} among {set.Description}. Name one of them.")
        : asked.Split(',') is [var north, var east] && double.TryParse(north, out double latitude) && double.TryParse(east, out double longitude)
            ? Enumerable.Range(0, target.Count).MinBy(point => new Position(latitude, longitude).ChordTo(target[point]))
            : throw new InputException($"On a grid, name the place of the fan chart as LAT,LON, and not as {Text.Quote(asked)}.");

    private Verification Score(VerifyRequest request, Contender[] contenders, Observed observed)
    {
        (ForecastSource source, bool hasReference) = (contenders[0].Source, request.Reference.Count > 0);
        (DateTime Cycle, TimeSpan Lead)[] times = [.. source.Cycles.SelectMany(cycle => source.Leads.Select(lead => (cycle, lead)))
            .Where(time => contenders.All(each => each.Source.Has(time.cycle, time.lead)) && observed.Has(time.cycle + time.lead))];
        IGrouping<DateTime, TimeSpan>[] cycles = times.Length > 0 ? [.. times.GroupBy(time => time.Cycle, time => time.Lead)] : throw NoCases(contenders, observed);
        (Strata strata, Domain domain) = (new(contenders[^1], observed, times), source.Domain);
        double[] thresholds = request.Thresholds.Length > 0 ? [.. request.Thresholds.Distinct().Order()]
            : contenders.OrderBy(each => each.HasValues).FirstOrDefault(each => each.Thresholds.Length > 0)?.Thresholds ?? strata.UsualThresholds;
        if (request.Thresholds.Any(threshold => source.Main.Name?.Variable.IsPlausible(threshold) == false))
        {
            throw new InputException($"A threshold among {Text.Some(thresholds)} is no possible {source.Main.Name!.Variable.Title}. Give thresholds in {source.Main.Quantity.Units}.");
        }

        (int slots, int blocks, int fanAt) = (Math.Min(cycles.Length, MostSlots), Significance.Blocks(cycles.DistinctBy(cycle => cycle.Key.Date).Count()), FanPointOf(request.FanAt, source.Target, strata.BestObserved));
        var scorer = new CaseScorer(contenders, hasReference, strata, thresholds, request.Interval, slots, Math.Max(blocks, 1));
        Coherence?[] coherences = [.. contenders.Select((each, index) => request.ScoresCoherence && each.Form == "members" && !(hasReference && index == contenders.Length - 1) ? new Coherence(domain, each.Size, source.Leads.Length) : null)];
        Fan[] fans = [.. contenders.Select(_ => new Fan(domain.StationIds?[fanAt] ?? $"{domain.Latitudes.Span[fanAt]:0.##}, {domain.Longitudes.Span[fanAt]:0.##}", source.Leads.Length))];
        using ModelClimate? climate = request.Climate is null ? null : new(request.Forecasts, source.Target, request.Climate);
        Task coherent = Task.CompletedTask;
        foreach ((int index, IGrouping<DateTime, TimeSpan> cycle) in cycles.Index())
        {
            List<FanPoint>[] fanned = [.. contenders.Select(_ => new List<FanPoint>())];
            foreach (TimeSpan lead in cycle)
            {
                cancellation.ThrowIfCancellationRequested();
                (var truth, int leadIndex, bool isLast) = (new float[domain.Count], Array.IndexOf(source.Leads, lead), lead == cycle.Last());
                observed.Read(cycle.Key + lead, truth);
                float[][] filed = [.. contenders.Select(each => each.HasValues ? each.Source.Read(cycle.Key, lead) : [])];
                FieldForecast[] forecasts = [.. contenders.Zip(filed, (each, values) => new FieldForecast(each.HasValues ? each.Sorted(values) : [], each.Probabilities(cycle.Key, lead, thresholds)))];
                scorer.Add(new(leadIndex, index * slots / cycles.Length, index * blocks / cycles.Length, Strata.SeasonOf(cycle.Key + lead)), forecasts, truth, climate?.Index(cycle.Key, lead, filed[^1]));
                float[][] quantiles = [.. contenders.Zip(forecasts, (each, forecast) => Fan.Of(MemberSort.Present(forecast.Sorted, fanAt, each.Size)))];
                fanned.Zip(quantiles).ToList().ForEach(pair => pair.First.Add(new(cycle.Key, lead, pair.Second, truth[fanAt], hasReference ? quantiles[^1][2] : float.NaN)));

                // The scores of coherence are worked out beside the next field's reading, one field behind.
                coherent.Wait(cancellation);
                coherent = coherences.All(each => each is null) ? coherent : Task.Run(() => coherences.Zip(filed).ToList().ForEach(pair => pair.First?.AddField(leadIndex, pair.Second, truth, isLast)), cancellation);
            }

            fans.Zip(fanned).ToList().ForEach(pair => pair.First.AddCycle([.. pair.Second]));
            reporter.Progress("Verifying", (index + 1.0) / cycles.Length);
        }

        coherent.Wait(cancellation);
        var maker = new ScorecardMaker(strata, thresholds, [.. cycles.Index().DistinctBy(cycle => cycle.Index * slots / cycles.Length).Select(cycle => cycle.Item.Key)], blocks);
        Scorecard[] cards = [.. contenders.Select((each, index) => maker.Make(each, source.Leads, scorer.Sums[index], hasReference ? scorer.Sums[^1].Tally : null, coherences[index]?.Means ?? []))];
        return cards[0].Overall["cases"] > 0 ? new(source.Main.Quantity, domain.IsGrid, [cards[0].ByTime[0].Cycle, cycles[^1].Key], cards, hasReference, fans) : throw NoCases(contenders, observed);
    }
}
