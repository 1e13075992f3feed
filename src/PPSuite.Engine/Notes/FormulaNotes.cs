using PPSuite.Formats.Files;

namespace PPSuite.Engine.Notes;

internal sealed record StandsForVariable(string Lacking, string Formula) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) => $"There is no {Lacking}, so {Formula} stands for it.";
}

internal sealed record UnknownElevations(int Points) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"The elevation of {Text.Count(Points, "point")} is not known, and formulas take it to be 0 m.";
}

internal sealed record UsualLimits(string Formula, string[] Limits) : Note(NoteKind.Caveat)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) =>
        $"The model has not fitted the limits of {Formula}, so it has the usual ones: {string.Join(", ", Limits)}. "
        + "Train on METAR with present weather to fit them.";
}

internal sealed record FittedLimits(string Formula, string[] Limits) : Note(NoteKind.Fitted)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) => $"{Formula}: {string.Join(", ", Limits)}";
}

internal sealed record MinutesNotMetres(string Formula) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"In {Formula} the m is taken for minutes. For metres, put the number first.";
}

internal sealed record HoursOfSamples(string Of, TimeSpan Step) : Note(NoteKind.Caveat)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) =>
        $"{Variable} counts each lead at which {Of} for up to {Text.Hours(Step)} h. "
        + "Train with --every 1h to count single hours.";
}

internal sealed record FormulaHasNoValue(long Values) : Note(NoteKind.Caveat)
{
    public override bool CountsCases => true;

    public override string Sentence(ShownUnits units) =>
        $"The formula has no result for {Text.Count(Values, "value")} of members, "
        + "as after a division by zero. They are missing.";
}

internal sealed record RegionsNotCovered(string[] Names, bool AreEmpty) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        AreEmpty
            ? $"The forecast has no point in {Text.Some(Names)}, so those regions are missing."
            : $"The grid covers only a part of {Text.Some(Names)}. The values are those of that part.";
}

internal sealed record CategoriesOnRegions() : Note(NoteKind.Caveat)
{
    public override bool NamesItsVariable => true;

    public override string Sentence(ShownUnits units) =>
        $"A region has no one {Variable}, so that is not written. "
        + "Derive a share, as in 'snowy=region_share(ptype == snow)'.";
}

internal sealed record RegionsPainted() : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        "Each cell has the value of the whole region that its centre lies in.";
}

internal sealed record BeyondForecastGrid(int Missing, int Points) : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        $"{Missing:N0} of the output grid's {Text.Count(Points, "point")} lie outside the forecast's, and are missing.";
}

internal sealed record AmountsNotConserved() : Note(NoteKind.Caveat)
{
    public override string Sentence(ShownUnits units) =>
        "The forecast's grid has no edges of cells, so an amount is the mean of the points in each new cell. "
        + "Totals are kept only roughly.";
}
