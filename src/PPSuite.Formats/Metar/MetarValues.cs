using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Metar;

/// <summary>Puts what the reports of one file say among the station reports.</summary>
internal sealed class MetarValues
{
    private readonly StationReports _reports;
    private readonly string[] _names;
    private readonly List<int> _withHourlySum = [];

    /// <summary>Only <paramref name="names"/> are kept. They are among the decoder's columns.</summary>
    public MetarValues(StationReports reports, VariableTable variables, string[] names)
    {
        _reports = reports;
        _names = names;
        foreach (string name in names)
        {
            reports.Declare(name, variables.Parse(name)?.Variable.Units ?? "1");
        }
    }

    public void Add(int report, RawReport raw, DateTime time)
    {
        foreach ((string name, double value) in MetarDecoder.Decode(raw.Groups, time, raw.IsSpecial))
        {
            if (!_names.Contains(name))
            {
                continue;
            }

            _reports.Set(report, name, value);
            if (name == "tp1")
            {
                _withHourlySum.Add(report);
            }
        }
    }

    public void Finish()
    {
        if (_withHourlySum.Count > 0)
        {
            _reports.KeepRoutineSums("tp1", _withHourlySum);
        }
    }
}
