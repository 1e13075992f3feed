using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>
/// Something that needs attention. <c>Id</c> is what <c>acknowledge</c> takes, and <c>Text</c> names the cause and the
/// cure.
/// </summary>
internal sealed record Alert(string Pipeline, Cause Cause, string Name, string Text)
{
    /// <summary>
    /// What it is about this time. An acknowledgement covers these, and nothing that joins them later.
    /// </summary>
    public string[] Subjects { get; init; } = [""];

    /// <summary>Where it is about one cycle's run or delivery.</summary>
    public DateTime? Cycle { get; init; }

    public bool IsAcknowledged { get; init; }

    public string Id => Pipeline == Ledger.WholeSuite ? Name : $"{Pipeline}/{Name}";

    /// <summary>Those that its text names.</summary>
    public string[] Commands => Cures.In(Text);

    public string Sentence => Pipeline == Ledger.WholeSuite ? Text : $"{Pipeline}: {Text}";
}
