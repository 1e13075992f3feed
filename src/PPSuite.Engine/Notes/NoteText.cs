using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Notes;

/// <summary>
/// All that an output says of some notes: its marks, its attributes, the lines of its .notes file, and warnings.
/// </summary>
/// <param name="notes">Those that concern the output.</param>
/// <param name="variables">The modelled variables. A note that holds for all of them needs no prefix.</param>
/// <param name="units">With null, figures are in the units in which values are held.</param>
internal sealed class NoteText(IEnumerable<Note> notes, IReadOnlyList<string> variables, ShownUnits? units = null)
{
    private readonly IGrouping<NoteKind, Note>[] _byKind =
    [
        .. notes.GroupBy(note => note.Kind).OrderBy(kind => kind.Key),
    ];

    public Marks Marks => _byKind.Aggregate((Marks)0, (marks, kind) => marks | MarkOf(kind.Key));

    /// <summary>NetCDF's global attributes, one for each kind of note.</summary>
    public (string Name, string Value)[] Attributes =>
        [
            .. _byKind.Select(kind =>
                (NameOf(kind.Key), string.Join(IsProvenance(kind.Key) ? " | " : " ", Sentences(kind)))
            ),
        ];

    /// <summary>What a reader of the values must know, as "degraded: ...". Each credit has a line of its own.</summary>
    public string[] Lines => [.. _byKind.Where(kind => !IsProvenance(kind.Key)).SelectMany(LinesOf)];

    /// <summary>The same without the credits, for the record of a run.</summary>
    public string[] Findings => [.. _byKind.Where(kind => kind.Key < NoteKind.Attribution).SelectMany(LinesOf)];

    /// <summary>All the lines as plain sentences.</summary>
    public string[] Captions => [.. _byKind.Where(kind => !IsProvenance(kind.Key)).SelectMany(Sentences)];

    public string[] Warnings => [.. Of(NoteKind.Degraded), .. Of(NoteKind.Extrapolated), .. Of(NoteKind.Caveat)];

    public string[] Of(NoteKind wanted) => [.. _byKind.Where(kind => kind.Key == wanted).SelectMany(Sentences)];

    private static bool IsProvenance(NoteKind kind) => kind >= NoteKind.Sources;

    private static Marks MarkOf(NoteKind kind) =>
        kind switch
        {
            NoteKind.Degraded => Marks.Degraded,
            NoteKind.Fallback => Marks.Fallback,
            NoteKind.Uncalibrated => Marks.Uncalibrated,
            NoteKind.InSample => Marks.InSample,
            NoteKind.Extrapolated => Marks.Extrapolated,
            _ => 0,
        };

    private static string NameOf(NoteKind kind) =>
        kind switch
        {
            NoteKind.Degraded => "degraded",
            NoteKind.Fallback => "fallback",
            NoteKind.Uncalibrated => "uncalibrated",
            NoteKind.InSample => "in_sample",
            NoteKind.Extrapolated => "extrapolated",
            NoteKind.Caveat => "caveat",
            NoteKind.Attribution => Attribution.Name,
            NoteKind.Updated => IssueTime.NoteName,
            NoteKind.Sources => "sources",
            NoteKind.RecentErrors => "recent_errors",
            NoteKind.Spreading => "spreading",
            NoteKind.BetweenLeads => "between_leads",
            NoteKind.Backtest => "backtest",
            NoteKind.Fitted => "fitted",
            _ => "plugins",
        };

    private IEnumerable<string> LinesOf(IGrouping<NoteKind, Note> kind)
    {
        string[] sentences = Sentences(kind);
        string[] texts = kind.Key == NoteKind.Attribution ? sentences : [string.Join(' ', sentences)];
        return texts.Select(text => $"{NameOf(kind.Key)}: {text}");
    }

    /// <summary>What several variables have in common is said once.</summary>
    private string[] Sentences(IGrouping<NoteKind, Note> kind)
    {
        string Plain(Note note) => note.Sentence(units ?? (quantity => quantity.Units));
        string WithSource(Note note) =>
            note.Source is null || note.NamesItsSource ? Plain(note) : $"{note.Source}: {Plain(note)}";

        bool isSameForAllSources = IsProvenance(kind.Key) && kind.DistinctBy(Plain).Count() == 1;
        return [.. kind.GroupBy(note => isSameForAllSources ? Plain(note) : WithSource(note)).Select(WithVariables)];
    }

    private string WithVariables(IGrouping<string, Note> same)
    {
        string[] concerned = [.. same.Select(note => note.Variable).OfType<string>().Distinct()];
        bool isOfAll = same.Any(note => note.Variable is null) || variables.All(concerned.Contains);
        bool isNamed = same.All(note => note.NamesItsVariable);
        return isOfAll || isNamed ? same.Key : $"{string.Join(", ", concerned)}: {same.Key}";
    }
}
