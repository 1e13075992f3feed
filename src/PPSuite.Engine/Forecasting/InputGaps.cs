using System.Numerics.Tensors;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Forecasting;

/// <summary>Counts the forecasts that have no raw value, so that it is said once at the end.</summary>
internal sealed class InputGaps : IStep
{
    private readonly Dictionary<string, ForecastGaps> _counts = [];
    private Layout _layout = null!;

    public IEnumerable<Note> Notes => _counts.Values.Where(count => count.Missing > 0);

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

    public Layout Plan(Layout input) => _layout = input;

    public Slice Run(Slice slice)
    {
        int points = _layout.Target.Count;
        foreach ((VariableKey key, LeadForecast forecast) in slice.Forecasts)
        {
            bool hasAnyGap = float.IsNaN(TensorPrimitives.Sum<float>(forecast.Raw));
            int missing = hasAnyGap
                ? Enumerable.Range(0, points).Count(point => IsGap(forecast.Raw, points, point))
                : 0;
            ForecastGaps before = _counts.GetValueOrDefault(key.Name) ?? new(0, 0) { Variable = key.Name };
            _counts[key.Name] = before with
            {
                Missing = before.Missing + missing,
                Forecasts = before.Forecasts + points,
            };
        }

        return slice;
    }

    /// <summary>
    /// Refuses a variable that had no value at all. Of several variables, that one is at fault alone.
    /// </summary>
    public void RequireValues()
    {
        foreach (VariableLayout variable in _layout.Variables)
        {
            if (_counts.GetValueOrDefault(variable.Name) is { } count && count.Missing < count.Forecasts)
            {
                continue;
            }

            string problem =
                $"{Text.Some(_layout.Paths, 3)}: {variable.Name} is missing at every point and lead, "
                + "so there is nothing to calibrate. Check the files.";
            throw _layout.Variables.Length == 1
                ? new InputException(problem)
                : MethodException.OfVariable(variable.Name, variable.Origin!.Method.Name, $"had no input. {problem}");
        }
    }
}
