using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Alignment;

/// <summary>What happened at a forecast's points, against which it is scored.</summary>
internal interface ITruth : IDisposable
{
    /// <summary>The first and the last time of any report.</summary>
    DateTime[] Span { get; }

    /// <summary>True where anything was observed at that time.</summary>
    bool Has(DateTime cycle, TimeSpan lead);

    /// <summary>With <paramref name="notAfter"/>, later reports are not known yet.</summary>
    void Read(DateTime cycle, TimeSpan lead, Span<float> into, DateTime? notAfter = null);

    /// <summary>Null where every report means just what it says.</summary>
    ReportLimits? LimitsAt(DateTime cycle, TimeSpan lead, DateTime? notAfter = null);

    /// <summary>The error for a forecast of which nothing was observed.</summary>
    InputException NoOverlap(ForecastSource forecasts);
}
