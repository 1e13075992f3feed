using System.Numerics.Tensors;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Forecasting;

/// <summary>Counts what the raw forecasts lack, so that it is said once at the end.</summary>
internal sealed class InputGaps(ForecastSource source)
{
    private readonly SortedSet<string> _lackingPredictors = new(StringComparer.Ordinal);
    private long _forecasts;
    private long _missing;

    /// <summary>True where every member is missing. <paramref name="raw"/> is on (member, point).</summary>
    public static bool IsGap(float[] raw, int points, int point)
    {
        for (int at = point; at < raw.Length; at += points)
        {
            if (!float.IsNaN(raw[at]))
            {
                return false;
            }
        }

        return true;
    }

    public void Add(DateTime cycle, TimeSpan lead, float[] raw)
    {
        int points = source.Target.Count;
        _forecasts += points;
        bool hasAnyGap = float.IsNaN(TensorPrimitives.Sum<float>(raw));
        if (hasAnyGap)
        {
            _missing += Enumerable.Range(0, points).Count(point => IsGap(raw, points, point));
        }

        foreach (FieldSeries predictor in source.Series.Skip(1))
        {
            if (source.Has(cycle, lead) && predictor.At(cycle, lead).Count == 0)
            {
                _lackingPredictors.Add(predictor.Quantity.Name);
            }
        }
    }

    /// <exception cref="InputException">There was no value at all.</exception>
    public void Report(IReporter reporter)
    {
        if (_missing == _forecasts)
        {
            throw new InputException(
                $"{source.Files}: {source.Main.Quantity.Name} is missing at every point and lead, "
                    + "so there is nothing to calibrate. Check the files."
            );
        }

        if (_missing > 0)
        {
            reporter.Warn(
                $"{_missing:N0} of {_forecasts:N0} forecasts have no raw value, and are missing in the product."
            );
        }

        if (_lackingPredictors.Count > 0)
        {
            reporter.Warn(
                $"Some leads lack the predictors {Text.Some(_lackingPredictors)}. Their means from training stand in."
            );
        }
    }
}
