namespace PPSuite.Engine.Alignment;

/// <summary>A time in which a station's reports cannot be trusted. <c>To</c> is null while it lasts.</summary>
/// <param name="Station">Its id.</param>
/// <param name="From">A day before it showed, because it may have begun late in that day.</param>
/// <param name="Size">How far it read above what was to be expected.</param>
/// <param name="UsualError">Its bias before.</param>
/// <param name="Limit">The departure that counted as too large. It is taken back within half of that.</param>
internal sealed record StationFault(string Station, DateTime From, double Size, double UsualError, double Limit)
{
    public DateTime? To { get; set; }

    public bool LooksLikeFahrenheit { get; set; }

    public Exclusion AsExclusion() => new(Station, From, To ?? DateTime.MaxValue);
}
