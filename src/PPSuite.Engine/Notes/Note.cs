namespace PPSuite.Engine.Notes;

/// <summary>
/// The kinds up to <see cref="Extrapolated"/> are a product's marks. Those from <see cref="Sources"/> on only say how
/// it was made.
/// </summary>
internal enum NoteKind
{
    Degraded,
    Fallback,
    Uncalibrated,
    InSample,
    Extrapolated,

    /// <summary>Something was approximated or not used, and the product is still what was asked for.</summary>
    Caveat,
    Attribution,
    Updated,
    Sources,
    RecentErrors,
    Spreading,
    BetweenLeads,
    Plugins,
    Backtest,
    Fitted,
}

/// <summary>The units in which an output shows a quantity.</summary>
internal delegate string ShownUnits(Quantity quantity);

/// <summary>
/// Something that a user must be told of a forecast. <see cref="NoteText"/> makes all that is said of it.
/// </summary>
internal abstract record Note(NoteKind Kind)
{
    /// <summary>The variable that it concerns, or null for all.</summary>
    public string? Variable { get; init; }

    /// <summary>The source that it concerns, or null for all.</summary>
    public string? Source { get; init; }

    /// <summary>True where its sentence names its variable, so that no prefix need do so.</summary>
    public virtual bool NamesItsVariable => false;

    public virtual bool NamesItsSource => false;

    /// <summary>True where its figures are those of the leads that were forecast, and not of the whole cycle.</summary>
    public virtual bool CountsCases => false;

    public abstract string Sentence(ShownUnits units);

    /// <summary>What it says of one of several cycles. Null where that cycle is known to have no part in it.</summary>
    public virtual Note? InCycle(DateTime cycle) => this;
}
