using PPSuite.Engine.Notes;

namespace PPSuite.Engine.Streams;

/// <summary>Some steps, and the sinks that share their result.</summary>
internal sealed class Branch(IStep[] steps, params ISink[] sinks) : ISink
{
    public IEnumerable<Note> Notes => [.. OwnNotes, .. sinks.SelectMany(sink => sink.Notes)];

    public Reach Reach =>
        Reach.InTurn([.. steps.Select(step => step.Reach), Reach.Widest(sinks.Select(sink => sink.Reach))]);

    private IEnumerable<Note> OwnNotes => steps.SelectMany(step => step.Notes);

    public void Plan(Layout layout)
    {
        foreach (IStep step in steps)
        {
            layout = step.Plan(layout);
        }

        Array.ForEach(sinks, sink => sink.Plan(layout));
    }

    public void Open() => Array.ForEach(sinks, sink => sink.Open());

    public void Take(Slice slice)
    {
        foreach (IStep step in steps)
        {
            slice = step.Run(slice);
        }

        Array.ForEach(sinks, sink => sink.Take(slice));
    }

    public void Finish(IReadOnlyList<Note> notes) => Array.ForEach(sinks, sink => sink.Finish([.. notes, .. OwnNotes]));

    public void Commit() => Array.ForEach(sinks, sink => sink.Commit());

    public void Dispose() => Array.ForEach(sinks, sink => sink.Dispose());
}
