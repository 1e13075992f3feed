using PPSuite.Engine.Verification;

namespace PPSuite.Engine.Experiments;

/// <summary>
/// Joins the scorecards of a row's seeds into one, with the mean of each score and its deviation as SCORE_sd. The
/// histograms, the events and the fan chart are those of the first seed.
/// </summary>
internal static class SeedMeans
{
    private static readonly string[] WithDeviation =
    [
        "crps",
        "eecrps",
        "bias",
        "rmse",
        "spread",
        "coverage",
        "interval_width",
    ];

    /// <summary>
    /// <paramref name="rows"/> has the row of each card's name. A first seed is called as its row is.
    /// </summary>
    public static VerificationResult Of(VerificationResult result, Dictionary<string, string> rows)
    {
        ILookup<string, Scorecard> byRow = result.Cards.ToLookup(card => rows.GetValueOrDefault(card.Name, card.Name));
        if (byRow.Count == result.Cards.Length)
        {
            return result;
        }

        int[] firsts = [.. Enumerable.Range(0, result.Cards.Length).Where(at => byRow.Contains(result.Cards[at].Name))];
        Scorecard[] cards = [.. firsts.Select(at => Mean(result.Cards[at], [.. byRow[result.Cards[at].Name]]))];
        foreach (Scorecard card in cards)
        {
            foreach ((Group own, Group reference) in GroupsOf(card).Zip(GroupsOf(cards[^1])))
            {
                MeasureAgainst(own, reference);
            }
        }

        return result with
        {
            Cards = cards,
            Fans = [.. firsts.Select(at => result.Fans[at])],
        };
    }

    private static IEnumerable<Group> GroupsOf(Scorecard card) =>
        [
            card.Overall,
            .. card.ByLead,
            .. card.ByPlace,
            .. card.BySeason,
            .. card.ByMonth,
            .. card.ByHeight,
            .. card.ByPercentile,
        ];

    /// <summary>All cards are of the same cases, so they have the same groups.</summary>
    private static Scorecard Mean(Scorecard first, Scorecard[] seeds)
    {
        Group[] Means(Func<Scorecard, Group[]> of) =>
            [.. of(first).Select((_, at) => Mean([.. seeds.Select(seed => of(seed)[at])]))];

        return first with
        {
            Overall = Mean([.. seeds.Select(seed => seed.Overall)]),
            ByLead = Means(card => card.ByLead),
            ByPlace = Means(card => card.ByPlace),
            BySeason = Means(card => card.BySeason),
            ByMonth = Means(card => card.ByMonth),
            ByHeight = Means(card => card.ByHeight),
            ByPercentile = Means(card => card.ByPercentile),
            ByLevel = Means(card => card.ByLevel),
            Series = (
                [
                    .. first.Series.Slots.Select(
                        (_, slot) => ScoreSums.Total(seeds.Select(seed => seed.Series.Slots[slot]))
                    ),
                ],
                first.Series.Blocks
            ),
        };
    }

    private static Group Mean(Group[] seeds)
    {
        var scores = new OrderedDictionary<string, double>();
        foreach (string name in seeds.SelectMany(seed => seed.Scores.Keys).Distinct())
        {
            RunningMoments moments = default;
            Array.ForEach(seeds, seed => moments.Add(seed[name]));
            bool isCount = name.StartsWith("stations", StringComparison.Ordinal);
            scores.Put(name, isCount ? Math.Round(moments.Mean) : moments.Mean);
            if (moments.Count > 1 && WithDeviation.Contains(name))
            {
                scores.Put($"{name}_sd", moments.Deviation);
            }
        }

        return seeds[0] with
        {
            Scores = scores,
        };
    }

    /// <summary>Each seed was held to the reference's first, and the mean is held to the reference's mean.</summary>
    private static void MeasureAgainst(Group own, Group reference)
    {
        void Move(string score, double value)
        {
            double shift = value - own[score];
            foreach (string name in (string[])[score, $"{score}_low", $"{score}_high"])
            {
                own.Scores.Put(name, own[name] + shift);
            }
        }

        Move("reference_crps", reference["crps"]);
        Move("crps_difference", own["crps"] - reference["crps"]);
        Move("crps_skill", 1 - own["crps"] / reference["crps"]);
    }
}
