using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Notes;

// The notes that say how a product was made.

internal sealed record FallbackUsed(string Method) : Note(NoteKind.Fallback)
{
    public override string Sentence(ShownUnits units) => $"{Method} stands in for the pipeline's own method.";
}

internal sealed record RawForecast() : Note(NoteKind.Uncalibrated)
{
    public override string Sentence(ShownUnits units) => "This is the raw forecast.";
}

internal sealed record InSample() : Note(NoteKind.InSample)
{
    public override string Sentence(ShownUnits units) =>
        "The model was trained on a period that includes cycles of this product, so their scores would flatter it.";
}

/// <summary>What a feed asks its users to say.</summary>
internal sealed record Credit(string Wording) : Note(NoteKind.Attribution)
{
    public override string Sentence(ShownUnits units) => Wording;
}

internal sealed record Updated(IssueTime AsOf) : Note(NoteKind.Updated)
{
    public override string Sentence(ShownUnits units) => AsOf.Sentence;
}

/// <summary>A note in a file, for a later process to say too.</summary>
internal sealed record KeptNote(NoteKind Kind, string Text, bool HasVariableInText, bool HasSourceInText) : Note(Kind)
{
    public override bool NamesItsVariable => HasVariableInText;

    public override bool NamesItsSource => HasSourceInText;

    public static KeptNote Of(Note note, ShownUnits units) =>
        new(note.Kind, note.Sentence(units), note.NamesItsVariable, note.NamesItsSource)
        {
            Variable = note.Variable,
            Source = note.Source,
        };

    public override string Sentence(ShownUnits units) => Text;
}

internal sealed record RecentErrorsUsed(TimeSpan CutOff) : Note(NoteKind.RecentErrors)
{
    public override string Sentence(ShownUnits units) =>
        $"from observations up to {Text.Hours(CutOff)} h after the reference time";
}

internal sealed record SpreadFromStations(int Stations, double Kilometres) : Note(NoteKind.Spreading)
{
    public override string Sentence(ShownUnits units) =>
        $"from {Text.Count(Stations, "station")}, on a scale of {Kilometres:0} km";
}

internal sealed record LeadsFilledIn(TimeSpan Step) : Note(NoteKind.BetweenLeads)
{
    public override string Sentence(ShownUnits units) =>
        $"worked out from the weather model's longer steps, every {Text.Hours(Step)} h";
}

/// <summary>The cycles of each source that went into a variable.</summary>
internal sealed record SourcesUsed((string Source, DateTime[] Cycles)[] Used) : Note(NoteKind.Sources)
{
    private const int MostCyclesNamed = 4;

    public override string Sentence(ShownUnits units) =>
        string.Join("; ", Used.Select(each => $"{each.Source}: {Named(each.Cycles)}"));

    private static string Named(DateTime[] cycles) =>
        cycles.Length > MostCyclesNamed ? Text.Period(cycles) : string.Join(", ", cycles.Select(Text.Time));
}

/// <summary>The builds of the plugins that made the forecast.</summary>
internal sealed record PluginsUsed(string[] Builds) : Note(NoteKind.Plugins)
{
    public override string Sentence(ShownUnits units) => string.Join("; ", Builds);
}

internal sealed record Backtested(string Method, DateTime[] Trainings) : Note(NoteKind.Backtest)
{
    public override string Sentence(ShownUnits units) =>
        $"{Method}, trained {Text.Count(Trainings.Length, "time")} ({Text.Period(Trainings)}) on what was known by "
        + "then";
}
