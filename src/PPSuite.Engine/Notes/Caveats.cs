using PPSuite.Formats.Files;

namespace PPSuite.Engine.Notes;

// The notes that say what was approximated or not used. They do not mark a product.

/// <summary>One variable or source does without some leads, which the model as a whole has.</summary>
internal sealed record LeadsBeyondTraining(TimeSpan[] Leads, double FirstHours, double LastHours)
    : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"The model was trained on {FirstHours} to {LastHours} h, so these leads are left out: "
        + $"{Text.Some(Leads.Select(Text.Hours))} h.";
}

internal sealed record UntrainedLeads(TimeSpan[] Leads) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        "These leads were not trained on, and are corrected as the nearest that was: "
        + $"{Text.Some(Leads.Select(Text.Hours))} h.";
}

internal sealed record UntrainedCycleHours(double[] Hours) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"The model saw no cycles of {Text.Some(Hours)} UTC. Each lead is corrected as the nearest one "
        + "that training had at the same hour of the day, or else at the nearest hour.";
}

internal sealed record UntrainedStations(string[] Ids) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        "These stations were not trained on, "
        + $"and get the pooled correction with what a model spreads of its own stations': {Text.Some(Ids)}.";
}

internal sealed record OtherEnsembleSize(int Trained, int Given) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"The model was trained on {Text.Count(Trained, "member")} and is given {Given}, so its spread may be wrong.";
}

internal sealed record PredictorGaps(string[] Predictors) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"Some leads lack the predictors {Text.Some(Predictors)}. Their means from training stand in.";
}

internal sealed record UnusedCapacities(string[] Sites) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"The capacities of {Text.Some(Sites)} are not used, since there is no such site. Check their spelling.";
}

internal sealed record ForecastGaps(long Missing, long Forecasts) : Note(NoteKind.Caveat)
{
    public override bool CountsCases => true;

    public override string Sentence(ShownUnits units) =>
        $"{Missing:N0} of {Forecasts:N0} forecasts have no raw value, and are missing in the product.";
}

internal sealed record RecentErrorsUnused(string Why) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) => $"The observations are not used. {Why}";
}

internal sealed record NotUpdated(string Why) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) => $"The latest reports are not used. {Why}";
}

internal sealed record ReportsRejected(int Count, string[] Stations) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"Quality control left out {Text.Count(Count, "recent report")}, of {Text.Some(Stations)}.";
}

internal sealed record NoSpread(string Method, bool IsTrained) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"{Method} gives one value and has no spread, so its percentiles are equal and its probabilities are 0 or 1. "
        + (IsTrained ? "Train the model again, which learns one." : "Train a method such as emos.");
}

internal sealed record NoEarlierErrors(int Days) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        "No earlier forecast has an observation, so nothing was corrected. "
        + $"Give the cycles of up to {Days} days before too, and choose with --from.";
}

internal sealed record PointsWithoutHeights() : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        "The points have no heights, so the stations' corrections are spread by distance alone. "
        + "Add the file with orog to --forecasts, or give a terrain with --onto.";
}

internal sealed record StationsWithoutHeights(string[] Ids) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"These stations have no height, and are spread as if at the others' median: {Text.Some(Ids)}.";
}

internal sealed record SourceDistrusted() : Note(NoteKind.Caveat)
{
    public override bool NamesItsSource => true;

    public override string Sentence(ShownUnits units) =>
        $"The recent errors of {Source} are far larger than the other sources', so it has lost weight. Check its feed.";
}

internal sealed record ShortBlend(TimeSpan Reach, double TrainedHours) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"The blend reaches only {Text.Hours(Reach)} h, and was trained up to {TrainedHours} h. "
        + "Check that the sources' cycles are complete.";
}

internal sealed record UncorrelatedVariables() : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        "The model does not know how its variables' errors go together, so their members are independent of each "
        + "other. Train it again.";
}

internal sealed record ExtremeOfSamples(string Of, TimeSpan Step) : Note(NoteKind.Caveat)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) =>
        $"{Variable} is an extreme of {Of} at instants up to {Text.Hours(Step)} h apart. It misses what happens "
        + "between "
        + "them, so it is less extreme than the truth. Train with --every 1h, or on tmax or tmin.";
}

internal sealed record WindowOverrun(string Of) : Note(NoteKind.Caveat)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) =>
        $"{Variable} is made from windows of {Of} that begin before its own, or end before its end. "
        + "Choose a window that they fit.";
}

internal sealed record LeadsNotOffered(TimeSpan[] Leads) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"The product asks for the leads of {Text.Some(Leads.Select(Text.Hours))} h, which the forecast does not have.";
}
