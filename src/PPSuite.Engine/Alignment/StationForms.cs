using PPSuite.Formats.Geometries;
using PPSuite.Formats.Observations;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// What stations report of a <see cref="Measurand"/>, in each form that can give it, and the limits that they state.
/// </summary>
internal sealed class StationForms(ReportedSeries reported, Measurand wanted, ReportForm[] forms)
{
    public (ReportForm Form, (Station Station, StationSeries Series)[] Series)[] Forms { get; } =
    [.. forms.Select(form => (form, reported.Of(form).ToArray()))];

    public IEnumerable<(Station Station, StationSeries Series)> Limits => reported.LimitsOf(wanted.Variable);

    public IEnumerable<Station> Stations =>
        Forms.SelectMany(form => form.Series).Select(each => each.Station).Distinct();
}
