using PPSuite.Formats.Files;

namespace PPSuite.Engine.Notes;

// The notes that mark a product as degraded: it lacks something that was asked for.

internal sealed record VariableLeftOut(string Why) : Note(NoteKind.Degraded)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) => $"{Variable} is left out: {Why}";
}

internal sealed record StandInUsed() : Note(NoteKind.Degraded)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) =>
        $"{Variable} is calibrated by emos alone, because a predictor is missing.";
}

internal sealed record SourceLeftOut(string Why) : Note(NoteKind.Degraded)
{
    public override bool NamesItsSource => true;

    public override string Sentence(ShownUnits units) =>
        $"The source {Source} is missing, so the blend does without it. {Why}".Trim();
}

internal sealed record CyclesLacking(int Lacking, int Cycles) : Note(NoteKind.Degraded)
{
    public override string Sentence(ShownUnits units) =>
        $"There is no input for {Lacking} of {Text.Count(Cycles, "cycle")}.";
}

internal sealed record LeadsLeftOut(TimeSpan[] Leads) : Note(NoteKind.Degraded)
{
    public override string Sentence(ShownUnits units) =>
        $"The model was not trained on the leads of {Text.Some(Leads.Select(Text.Hours))} h, so they are left out.";
}

/// <summary>A suite's finding about a cycle's files.</summary>
internal sealed record IncompleteInput(string Finding) : Note(NoteKind.Degraded)
{
    public override string Sentence(ShownUnits units) => Finding;
}

/// <summary>A suite could not use a source's newest cycle.</summary>
internal sealed record OlderCycleUsed(string Why, DateTime Cycle) : Note(NoteKind.Degraded)
{
    public override string Sentence(ShownUnits units) => $"{Why} Its cycle of {Text.Time(Cycle)} stands in.";
}
