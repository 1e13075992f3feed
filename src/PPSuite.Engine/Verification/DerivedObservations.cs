using PPSuite.Engine.Alignment;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Verification;

/// <summary>A product's formulas, applied to the observations at the leads of its forecasts.</summary>
internal sealed class DerivedObservations
{
    /// <summary>Cycles are kept up to this many values, since a climatology asks for each of them many times.</summary>
    private const long MostValuesKept = 50_000_000;

    private readonly Dictionary<string, Observed> _observed;
    private readonly Layout _input;
    private readonly DeriveStep _step;
    private readonly Dictionary<DateTime, Dictionary<(TimeSpan Lead, string Name), float[]>> _cycles = [];

    /// <param name="input">The layout of the variables that are observed, with one member.</param>
    /// <param name="observed">Their observations, by name.</param>
    /// <param name="step">It has not been planned.</param>
    public DerivedObservations(Layout input, Dictionary<string, Observed> observed, DeriveStep step)
    {
        _input = input;
        _observed = observed;
        _step = step;
        Layout = step.Plan(input);
    }

    /// <summary>A variable that needs one which is not observed is left out.</summary>
    public Layout Layout { get; }

    /// <summary>One of the variables, in the units of a forecast of it.</summary>
    public ITruth TruthOf(string name, ForecastSource forecast)
    {
        string units = Array.Find(Layout.Variables, variable => variable.Name == name)!.Quantity.Units;
        Conversion conversion = Units.Between(units, forecast.Quantity.Units)
            ?? throw new InputException(
                $"{forecast.Files} has {name} in {forecast.Quantity.Units}, and its formula gives {units}. "
                    + "Give the formula that it was made with."
            );
        return new Truth(this, name, conversion);
    }

    private float[]? At(DateTime cycle, TimeSpan lead, string name)
    {
        if (!_cycles.TryGetValue(cycle, out Dictionary<(TimeSpan, string), float[]>? values))
        {
            if (
                (long)_cycles.Count * Layout.Variables.Length * _input.Leads.Length * Layout.Target.Count
                > MostValuesKept
            )
            {
                _cycles.Clear();
            }

            values = _cycles[cycle] = Derive(cycle);
        }

        return values.GetValueOrDefault((lead, name));
    }

    private Dictionary<(TimeSpan Lead, string Name), float[]> Derive(DateTime cycle)
    {
        Dictionary<(TimeSpan, string), float[]> values = [];
        foreach (TimeSpan lead in _input.Leads)
        {
            Dictionary<string, float[]> reports = [];
            foreach (VariableLayout variable in _input.Variables.Where(each => each.Times.Has(lead)))
            {
                reports[variable.Name] = new float[_input.Target.Count];
                _observed[variable.Name].Read(cycle, lead, reports[variable.Name]);
            }

            Slice derived = _step.Run(new(cycle, lead) { Members = reports });
            foreach (
                string name in Layout.Variables.Select(variable => variable.Name).Where(derived.Members.ContainsKey)
            )
            {
                values[(lead, name)] = derived.Members[name];
            }
        }

        return values;
    }

    private sealed class Truth(DerivedObservations all, string name, Conversion conversion) : ITruth
    {
        public DateTime[] Span => all._observed.Values.First().Span;

        public bool Has(DateTime cycle, TimeSpan lead) =>
            all.At(cycle, lead, name)?.AsSpan().ContainsAnyExcept(float.NaN) == true;

        public void Read(DateTime cycle, TimeSpan lead, Span<float> into, DateTime? notAfter = null)
        {
            into.Fill(float.NaN);
            all.At(cycle, lead, name)?.CopyTo(into);
            conversion.Apply(into);
        }

        public ReportLimits? LimitsAt(DateTime cycle, TimeSpan lead, DateTime? notAfter = null) => null;

        public InputException NoOverlap(ForecastSource forecasts) =>
            new(
                $"No forecast of {name} has observations of all that it is made from, throughout its window. "
                    + "The forecasts are of "
                    + $"{Text.Period(forecasts.Cycles)}, and the observations of {Text.Period(Span)}. "
                    + "Check the periods and the station ids.",
                new NoOverlapException()
            );

        public void Dispose() { }
    }
}
