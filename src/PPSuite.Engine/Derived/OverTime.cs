using System.Numerics.Tensors;
using PPSuite.Engine.Forecasting;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>
/// Each member's extreme, sum or mean over a window. A window that the leads do not fill has no value.
/// </summary>
internal sealed class OverTime(Frame frame, Frame input, Statistic statistic, TimeWindow window)
    : Derivation(frame, input.Quantity.Name)
{
    private readonly Dictionary<TimeSpan, float[]> _kept = [];
    private DateTime? _cycle;

    /// <summary>Sums and means must meet end to end. Other values are samples.</summary>
    private bool MustTile => input.Type.Statistic is Statistic.Sum or Statistic.Average;

    public static OverTime Of(string name, string function, Frame input, TimeWindow window, VariableTable table)
    {
        Statistic statistic = function switch
        {
            "max" => Statistic.Maximum,
            "min" => Statistic.Minimum,
            "sum" => Statistic.Sum,
            _ => Statistic.Average,
        };
        string of = input.Quantity.Name;
        bool isMeaningless =
            input.Variable is { IsAngle: true }
            || (statistic == Statistic.Sum && input.Type.Statistic != Statistic.Sum);
        if (isMeaningless)
        {
            throw new InputException(
                $"{name}: a {function} of {of} would mean nothing. Only amounts such as tp6 have sums, and a "
                    + "direction has none of these."
            );
        }

        // A mean of 6-hour amounts is no longer what the table calls precipitation.
        bool keepsMeaning = input.Type.Statistic == Statistic.Instant || input.Type.Statistic == statistic;
        Frame frame = input with
        {
            Quantity = input.Quantity with { Name = name },
            Type = input.Type with
            {
                Statistic = statistic,
                Grib2 = null,
                Variable = keepsMeaning ? table.Refine(input.Variable, statistic) ?? input.Variable : null,
            },
            Windows = [.. input.Leads.Select(_ => (TimeSpan?)window.Length)],
            Title = $"{function} of {of} over {window}",
        };
        var all = new OverTime(frame, input, statistic, window);
        TimeSpan[] leads =
        [
            .. input.Leads.Where(lead =>
                input
                    .Cycles.DistinctBy(cycle => window.Zone is null ? default : cycle)
                    .Any(cycle => all.PartsOf(cycle, lead) is not null)
            ),
        ];
        if (leads.Length == 0)
        {
            throw new InputException(
                $"{name}: the leads of {of} ({Text.Some(input.Leads.Select(Text.Hours))} h) never fill {window}. "
                    + "Choose a window that they do fill."
            );
        }

        return new(frame.Among(input.Cycles, leads), input, statistic, window);
    }

    /// <summary>A model's longer sum, from the members of its parts.</summary>
    public static OverTime SumOf(Frame part, Frame whole) => new(whole, part, Statistic.Sum, new(whole.Window!.Value));

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        TimeSpan start = window.Around(time.Cycle!.Value, time.Lead).Start;
        foreach (TimeSpan lead in _kept.Keys.Where(lead => _cycle != time.Cycle || lead <= start).ToArray())
        {
            _kept.Remove(lead);
        }

        _cycle = time.Cycle;
        if (!members.TryGetValue(input.Quantity.Name, out float[]? latest))
        {
            return null;
        }

        _kept[time.Lead] = [.. latest];
        return PartsOf(time.Cycle.Value, time.Lead) is { } parts && parts.All(_kept.ContainsKey)
            ? Combined(parts)
            : null;
    }

    /// <summary>The leads that make the value at one lead, or null where none ends there.</summary>
    private TimeSpan[]? PartsOf(DateTime cycle, TimeSpan lead)
    {
        (TimeSpan start, TimeSpan end) = window.Around(cycle, lead);
        if (MustTile)
        {
            return lead == end ? Tiles(start, end) : null;
        }

        TimeSpan[] within = [.. input.Leads.Where(each => each > start && each <= end)];
        bool isFilled =
            within is [var first, ..]
            && within[^1] == lead
            && first - StepBefore(first) <= start
            && (lead < input.Leads[^1] || lead + StepBefore(lead) > end);
        return isFilled ? within : null;
    }

    private TimeSpan[]? Tiles(TimeSpan start, TimeSpan end)
    {
        List<TimeSpan> tiles = [];
        while (end > start && input.Leads.Contains(end) && input.WindowNear(end) is { Ticks: > 0 } length)
        {
            tiles.Add(end);
            end -= length;
        }

        return end == start ? [.. tiles] : null;
    }

    /// <summary>The first lead has the step that follows it.</summary>
    private TimeSpan StepBefore(TimeSpan lead)
    {
        int index = Math.Max(Array.IndexOf(input.Leads, lead), 1);
        return index < input.Leads.Length ? input.Leads[index] - input.Leads[index - 1] : TimeSpan.Zero;
    }

    private float[] Combined(TimeSpan[] parts)
    {
        double HoursOf(TimeSpan lead) => (MustTile ? input.WindowNear(lead)!.Value : StepBefore(lead)).TotalHours;
        bool isExtreme = statistic is Statistic.Maximum or Statistic.Minimum;
        float[] values = isExtreme ? [.. _kept[parts[0]]] : new float[_kept[parts[0]].Length];
        foreach (TimeSpan lead in parts)
        {
            switch (statistic)
            {
                case Statistic.Maximum:
                    TensorPrimitives.Max(values, _kept[lead], values);
                    break;
                case Statistic.Minimum:
                    TensorPrimitives.Min(values, _kept[lead], values);
                    break;
                default:
                    double weight = statistic == Statistic.Sum ? 1 : HoursOf(lead) / parts.Sum(HoursOf);
                    TensorPrimitives.MultiplyAdd(_kept[lead], (float)weight, values, values);
                    break;
            }
        }

        return values;
    }
}
