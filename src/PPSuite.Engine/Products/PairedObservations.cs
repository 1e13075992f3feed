using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Products;

/// <summary>The observations that verify some forecasts, after the quality control that training has.</summary>
internal sealed class PairedObservations : IDisposable
{
    private readonly ForecastSource _source;
    private readonly Observed _observed;

    /// <summary>Null where nothing is judged by its departure from the forecast.</summary>
    private readonly TrainingCache? _checked;

    public PairedObservations(
        ForecastSource source,
        ObservationRequest request,
        IReporter reporter,
        CancellationToken cancellation
    )
    {
        _source = source;
        _observed = Observed.Open(request, source);
        if (_observed.CyclesOf(source).Length == 0)
        {
            throw _observed.NoOverlap(source);
        }

        ClockCheck.Run(source, _observed, reporter);
        if (_observed.HasLimits)
        {
            reporter.Warn(
                $"Some reports of {source.Quantity.Name} mean \"at least\" or \"at most\". "
                    + "They are written as that limit."
            );
        }
        else if (request.Control is { } control && !source.IsGridded && ModelScale.UsualFor(source) is null)
        {
            _checked = new(source, _observed, source.Cycles, source.Leads, reporter, cancellation);
            DepartureCheck.Apply(_checked, source.Main.Quantity, control, reporter);
        }
    }

    public float[] At(DateTime cycle, TimeSpan lead)
    {
        if (_checked is not null)
        {
            return _checked
                .Truth(Array.BinarySearch(_source.Cycles, cycle), Array.BinarySearch(_source.Leads, lead))
                .ToArray();
        }

        var values = new float[_source.Target.Count];
        _observed.Read(cycle, lead, values);
        return values;
    }

    public void Dispose()
    {
        _checked?.Dispose();
        _observed.Dispose();
    }
}
