using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Verification;

/// <summary>
/// Scores forecasts a field at a time, on the cases that all of them have. Grid points weigh by their area.
/// </summary>
internal sealed class Verifier(IReporter reporter, CancellationToken cancellation)
{
    public VerificationResult Verify(VerifyRequest request)
    {
        List<ScoredForecast> compared = [new(request.Name, request.Forecasts)];
        string? climate = null;
        try
        {
            ForecastSource first = compared[0].Source;
            using ITruth observed = request.Truth?.Invoke(first) ?? Observed.Open(request.Observations, first);
            ReadOptions options = request.Forecasts.Options;
            ForecastRequest alike = request.Forecasts with
            {
                Target = first.Target,
                From = null,
                To = null,
                Options = options with { Updates = options.Updates?.ForReference() },
            };
            ScoredForecast Open(string name, IReadOnlyList<string> files) =>
                new(
                    name,
                    alike with
                    {
                        Files = files,
                        Members = name == VerifyRequest.Raw ? request.RawMembers : null,
                    }
                );
            foreach (Rival rival in request.Others)
            {
                compared.Add(Open(rival.Name, rival.Files));
            }

            if (request.IsAgainstClimate)
            {
                climate = ObservedClimate.Write(first, observed);
                compared.Add(
                    new(
                        ObservedClimate.Name,
                        new(
                            [climate],
                            first.Main.Quantity.Name,
                            new(WarningsOnly.Silent) { Variables = options.Variables }
                        )
                    )
                );
            }
            else if (request.Reference.Count > 0)
            {
                compared.Add(Open(request.ReferenceName, request.Reference));
            }

            RequireSameUnits(compared);
            if (observed is Observed reports && request.Truth is null)
            {
                ClockCheck.Run(first, reports, reporter);
            }

            if (observed is Observed { HasLimits: true })
            {
                reporter.Info(
                    $"Some reports of {first.Quantity.Name} mean \"at least\" or \"at most\", so the "
                        + "forecasts are scored within the same limits."
                );
            }

            return Score(request, [.. compared], observed);
        }
        finally
        {
            foreach (ScoredForecast scored in compared)
            {
                scored.Dispose();
            }

            if (climate is not null)
            {
                File.Delete(climate);
            }
        }
    }

    private static void RequireSameUnits(List<ScoredForecast> compared)
    {
        string units = compared[0].Source.Main.Quantity.Units;
        foreach (ForecastSource other in compared.Select(each => each.Source))
        {
            if (other.Main.Quantity.Units != units)
            {
                throw new InputException(
                    $"{other.Files} is in {other.Main.Quantity.Units}, and the forecast in {units}. "
                        + "Give both in the same units."
                );
            }
        }
    }

    private static IEnumerable<(DateTime Cycle, TimeSpan Lead)> CommonTimes(ScoredForecast[] compared, ITruth observed)
    {
        foreach (DateTime cycle in compared[0].Source.Cycles)
        {
            foreach (TimeSpan lead in compared[0].Source.Leads)
            {
                if (compared.All(each => each.Source.Has(cycle, lead)) && observed.Has(cycle, lead))
                {
                    yield return (cycle, lead);
                }
            }
        }
    }

    private static InputException NoCases(ScoredForecast[] compared, ITruth observed)
    {
        ForecastSource first = compared[0].Source;
        bool isFirstObserved = first.Cycles.Any(cycle => first.Leads.Any(lead => observed.Has(cycle, lead)));
        if (compared.Length == 1 || !isFirstObserved)
        {
            return observed.NoOverlap(first);
        }

        string covers = string.Join(". ", compared.Select(each => CoverOf(each.Source)));
        return new(
            $"The forecasts share no case that has an observation. {covers}. "
                + "Give them for the same cycles, leads and places.",
            new NoOverlapException()
        );
    }

    private static string CoverOf(ForecastSource source) =>
        $"{source.Files}: cycles of {Text.Period(source.Cycles)}, "
        + $"leads of {Text.Some(source.Leads.Select(Text.Hours), 4)} h, "
        + $"at [{source.Main.Geometries[0].Description}]";

    private VerificationResult Score(VerifyRequest request, ScoredForecast[] compared, ITruth observed)
    {
        (DateTime Cycle, TimeSpan Lead)[] times = [.. CommonTimes(compared, observed)];
        if (times.Length == 0)
        {
            throw NoCases(compared, observed);
        }

        using var pass = new ScoringPass(request, compared, observed, times, cancellation);
        Scorecard[] cards = pass.Run(reporter);
        if (!cards[0].Overall.HasCases)
        {
            throw NoCases(compared, observed);
        }

        ForecastSource source = compared[0].Source;
        DateTime[] period = [cards[0].ByTime[0].Cycle, times[^1].Cycle];
        return new(source.Main.Quantity, source.Domain.IsGrid, period, cards, request.HasReference, pass.Fans);
    }
}
