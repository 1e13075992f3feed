using PPSuite.Engine.Sources;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Alignment;

/// <summary>Several variables of some files, each with its observations, on the first one's points.</summary>
internal sealed class ObservedVariables : IDisposable
{
    private readonly List<ForecastSource> _sources = [];
    private readonly List<Observed> _observed = [];

    public ObservedVariables(ObservationRequest observations, ForecastRequest forecasts, string[] variables)
    {
        try
        {
            foreach (string variable in variables)
            {
                Geometry? target = _sources.Count > 0 ? _sources[0].Target : forecasts.Target;
                _sources.Add(
                    ForecastSource.Open(forecasts with { Variable = variable, Predictors = [], Target = target })
                );
                _observed.Add(Observed.Open(observations, _sources[^1]));
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IReadOnlyList<ForecastSource> Sources => _sources;

    public Observed this[int variable] => _observed[variable];

    public void Dispose()
    {
        _observed.ForEach(each => each.Dispose());
        _sources.ForEach(each => each.Dispose());
    }
}
