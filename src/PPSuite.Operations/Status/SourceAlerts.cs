using PPSuite.Engine.Alignment;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>What is wrong with a pipeline's weather models: a change in their errors, or silence.</summary>
internal sealed class SourceAlerts(Suite suite, Pipeline pipeline, Ledger ledger)
{
    private const int CyclesSearched = 160;

    private static readonly TimeSpan LongestSilence = TimeSpan.FromDays(2);

    /// <summary>The day that the errors give for a change may be this far from the one in suite.yaml.</summary>
    private static readonly TimeSpan Vagueness = TimeSpan.FromDays(3);

    public IEnumerable<Alert> All() =>
        [.. OfShifts(), .. pipeline.Sources.Where(source => source.Name is not null).SelectMany(OfSilence)];

    private static string Describe(NoticedShift noticed)
    {
        double size = noticed.Shift.Size;
        string units = noticed.Units == "1" ? "" : $" {noticed.Units}";
        return noticed.Shift.Kind switch
        {
            SourceShiftKind.Bias =>
                $"is {Math.Round(Math.Abs(size), 2):G3}{units} {(size > 0 ? "higher" : "lower")} against the "
                    + "observations",
            SourceShiftKind.Amounts => $"has {size:0.0#} times its usual amounts against the observations",
            _ => $"has errors {size:0.0} times their usual size",
        };
    }

    private IEnumerable<Alert> OfShifts()
    {
        var registry = new Registry(suite, pipeline, ledger);
        DateTime? trainedFrom = registry.InForce()?.Training.From;
        DateTime? triedUpTo = registry.LastTraining is { State: TrainingState.Promoted or TrainingState.Kept } last
            ? last.NewestCycle
            : null;
        foreach (NoticedShift noticed in pipeline.Observations is null ? [] : NoticedShift.All(ledger, pipeline))
        {
            DateTime since = noticed.Shift.Since;
            bool isListed = pipeline.Training.Changes.Any(change =>
                change.Concerns(noticed.Source) && (change.Date - since).Duration() <= Vagueness
            );
            bool isMet = trainedFrom >= since || (isListed && triedUpTo >= since + Vagueness);
            if (isMet || pipeline.Sources.All(source => source.Name != noticed.Source))
            {
                continue;
            }

            string entry = noticed.Source is null
                ? $"{since:yyyy-MM-dd}"
                : $"{{ date: {since:yyyy-MM-dd}, source: {noticed.Source} }}";
            string cure = isListed
                ? "Run `ppsuite models train`, so that the model learns from the days since."
                : $"If the weather model was upgraded, add {entry} to training.changed and run `ppsuite models train`. "
                    + "If not, check its feed and the observations.";
            string subject = noticed.Source is null ? "the forecast" : $"the source {noticed.Source}";
            yield return new(
                pipeline.Name,
                Cause.Sources,
                string.Join('/', new[] { "shift", noticed.Source, noticed.Variable }.OfType<string>()),
                $"Since {since:yyyy-MM-dd}, {noticed.Variable} of {subject} {Describe(noticed)}. {cure}"
            );
        }
    }

    /// <summary>It counts up to the newest product, so that a daemon that was down is not blamed on a source.</summary>
    private IEnumerable<Alert> OfSilence(SourceInput source)
    {
        if (ledger.LastPublished(pipeline.Name)?.Cycle is not { } newest)
        {
            yield break;
        }

        var archive = new ForecastArchive(suite, pipeline, source);
        DateTime due = newest - source.Delay - LongestSilence;
        DateTime[] cycles = [.. archive.Cycles.Reverse().Take(CyclesSearched)];
        DateTime? LastWith(string variable) =>
            cycles
                .Cast<DateTime?>()
                .FirstOrDefault(cycle => archive.Find(cycle!.Value)?.Variables.Contains(variable) == true);

        string name = $"source/{source.Name}";
        string cure = $"Check its feed, and its path ({Text.Some(source.Input.Paths.Select(path => path.Pattern))}).";
        if (cycles.FirstOrDefault(ledger.FirstCycle(pipeline.Name)!.Value) <= due)
        {
            string since = cycles is [var last, ..] ? $"since {Text.Time(last)}" : "yet";
            yield return new(
                pipeline.Name,
                Cause.Sources,
                name,
                $"The source {source.Name} has sent no usable cycle {since}. {cure}"
            );
        }
        else if (
            source.Variables.Intersect(source.Fields).Where(variable => LastWith(variable) <= due).ToArray()
            is [var first, ..] silent
        )
        {
            string text =
                $"The source {source.Name} has sent no {Text.Some(silent)} since {Text.Time(LastWith(first)!.Value)}.";
            yield return new(pipeline.Name, Cause.Sources, name, $"{text} {cure}") { Subjects = silent };
        }
    }
}
