namespace PPSuite.Engine.Alignment;

/// <summary>The observations of one <see cref="Measurand"/> on a forecast's points.</summary>
internal interface IObservedRecord
{
    /// <summary>Its places, for a message.</summary>
    string Where { get; }

    /// <summary>Times that span it, for a message.</summary>
    IEnumerable<DateTime> Span { get; }

    bool Has(DateTime valid);

    bool Covers(int point);

    IEnumerable<DateTime> TimesAt(int point);

    /// <summary>With <paramref name="notAfter"/>, later reports are not known yet.</summary>
    void Read(DateTime valid, Span<float> into, DateTime? notAfter);
}
