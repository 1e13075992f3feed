using PPSuite.Engine.Notes;

namespace PPSuite.Engine.Streams;

/// <summary>
/// One stage on a forecast's way. It is planned once, and then gets the slices in order of cycle and lead.
/// </summary>
internal interface IStep
{
    /// <summary>What a user must be told of its plan, and of the slices so far.</summary>
    IEnumerable<Note> Notes => [];

    /// <summary>
    /// Once it is planned: the other slices that it needs. A shard leaves out those that nothing needs.
    /// </summary>
    Reach Reach => default;

    /// <summary>What comes out, given what goes in. It reads no value.</summary>
    /// <exception cref="InputException">The step cannot serve that input.</exception>
    Layout Plan(Layout input);

    Slice Run(Slice slice);
}

/// <summary>Where slices end: a file, a picture, or further steps. Nothing shows until it is committed.</summary>
internal interface ISink : IDisposable
{
    IEnumerable<Note> Notes => [];

    /// <inheritdoc cref="IStep.Reach"/>
    Reach Reach => default;

    /// <summary>It touches no file.</summary>
    /// <exception cref="InputException">The sink cannot hold that layout.</exception>
    void Plan(Layout layout);

    void Open();

    void Take(Slice slice);

    /// <summary>Called after the last slice, with the notes of all that came before this sink.</summary>
    void Finish(IReadOnlyList<Note> notes);

    void Commit();
}
