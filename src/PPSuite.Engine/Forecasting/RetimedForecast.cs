using PPSuite.Engine.Models;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Forecasting;

/// <summary>
/// A <see cref="SourceForecast"/> in the cycles and leads of a product. An older cycle may serve a newer one.
/// </summary>
internal sealed class RetimedForecast
{
    /// <summary>For each of the product's cycles that the source serves, the source's own.</summary>
    private readonly Dictionary<DateTime, DateTime> _serving = [];

    public RetimedForecast(SourceForecast forecast, DateTime[] cycles, bool mayBeEarly)
    {
        Forecast = forecast;
        foreach (DateTime cycle in cycles)
        {
            if (forecast.Cell.Source.Timing.Choose(forecast.Raw.Cycles, cycle, mayBeEarly) is { } own)
            {
                _serving[cycle] = own;
            }
        }

        VariableLayout raw = VariableLayout.Of(forecast.Raw, forecast.Leads);
        Layout = raw with
        {
            Source = forecast.Cell.Source.Name,
            Times = Retiming.FromLaterCycles(raw.Times, _serving, forecast.Raw.Has),
            Origin = new(forecast.Model, forecast.Method)
            {
                SeedAt = cycle => forecast.SeedAt(_serving.GetValueOrDefault(cycle, cycle)),
            },
        };
    }

    public SourceForecast Forecast { get; }

    public VariableLayout Layout { get; }

    public int CyclesServed => _serving.Count;

    public DateTime[] CyclesUsed => [.. _serving.Values.Distinct()];

    public DateTime? CycleServing(DateTime cycle) => _serving.TryGetValue(cycle, out DateTime own) ? own : null;

    /// <summary>Null where the source does not serve that cycle.</summary>
    public Cursor? Begin(DateTime cycle, int members, IEnumerable<TimeSpan> skipped) =>
        _serving.TryGetValue(cycle, out DateTime own)
            ? new(Forecast, own, members, [.. skipped.Select(lead => cycle + lead - own)])
            : null;

    /// <summary>Goes forward through one cycle of the source, so that only one of its leads is in memory.</summary>
    internal sealed class Cursor(SourceForecast forecast, DateTime cycle, int members, TimeSpan[] skipped)
    {
        private readonly IEnumerator<LeadForecast?> _leads = forecast.Forecast(cycle, members, skipped).GetEnumerator();
        private int _next;

        /// <summary>Null where the source has no lead at that valid time.</summary>
        public LeadForecast? At(DateTime valid)
        {
            while (_next < forecast.Leads.Length && cycle + forecast.Leads[_next] <= valid)
            {
                Advance();
                _next++;
            }

            return _next > 0 && cycle + forecast.Leads[_next - 1] == valid ? _leads.Current : null;
        }

        /// <summary>Recent errors need every lead of a cycle, also those that the product does not use.</summary>
        public void ReadToEnd()
        {
            At(DateTime.MaxValue);
            Advance();
        }

        private void Advance() => MethodException.Blame(forecast.Cell.Variable.Name, _leads.MoveNext);
    }
}
