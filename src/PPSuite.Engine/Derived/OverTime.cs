using System.Numerics.Tensors;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>
/// Each member's extreme, sum or mean over a window, or the hours for which a condition holds in it. A window that the
/// leads do not fill has no value.
/// </summary>
internal sealed class OverTime(VariableLayout layout, VariableLayout input, Statistic statistic, TimeWindow window)
    : Derivation(layout, input.Name)
{
    /// <summary>Instants this close together miss little of an extreme.</summary>
    private static readonly TimeSpan FineStep = TimeSpan.FromHours(1);

    private readonly Dictionary<TimeSpan, float[]> _kept = [];
    private DateTime? _cycle;
    private Note[] _notes = [];

    public override IEnumerable<Note> Notes => _notes;

    /// <summary>A local day is longer when the clocks go back.</summary>
    public override Reach Reach => new(window.Length + TimeSpan.FromHours(window.Zone is null ? 0 : 1));

    /// <summary>Sums and means must meet end to end. Other values are samples.</summary>
    private bool MustTile => input.Type.Statistic is Statistic.Sum or Statistic.Average;

    /// <summary>A sum of power is the energy, so each value counts for its hours.</summary>
    private bool IsEnergy => statistic == Statistic.Sum && input.Type.Statistic != Statistic.Sum;

    /// <summary>True where only the longest unbroken run of hours counts.</summary>
    private bool IsSpell { get; init; }

    private bool IsExtreme => statistic is Statistic.Maximum or Statistic.Minimum;

    public static OverTime Of(
        string name,
        string function,
        VariableLayout input,
        TimeWindow window,
        DerivedVariables known
    )
    {
        Statistic statistic = StatisticOf(function, input);
        var everywhere = new OverTime(input, input, statistic, window);

        // Only a local day lies differently in each cycle.
        DateTime[] cycles = window.Zone is null ? known.Layout.Cycles[..1] : known.Layout.Cycles;
        FieldTime[] filled =
        [
            .. cycles
                .SelectMany(_ => input.Times.Leads, (cycle, lead) => new FieldTime(cycle, lead))
                .Where(time => everywhere.PartsAt(time) is not null),
        ];
        if (filled.Length == 0)
        {
            throw new InputException(
                $"the leads of {input.Name} ({Text.Some(input.Times.Leads.Select(Text.Hours))} h) never fill "
                    + $"{window}. Choose a window that they do fill."
            );
        }

        // A mean of 6-hour amounts is no longer what the table calls precipitation.
        bool keepsMeaning = input.Type.Statistic == Statistic.Instant || input.Type.Statistic == statistic;
        Quantity quantity = everywhere.IsEnergy
            ? new(name, EnergyUnitsOf(input)!)
            {
                Lower = input.Quantity.Lower >= 0 || input.Type.Role == Role.Event ? 0 : null,
            }
            : input.Quantity with
            {
                Name = name,
            };
        TimeSpan[] leads = [.. filled.Select(time => time.Lead).Distinct().Order()];
        VariableLayout layout = input with
        {
            Quantity = quantity,
            Type = input.Type with
            {
                Units = everywhere.IsEnergy ? quantity.Units : input.Type.Units,
                Statistic = statistic,
                Grib2 = null,
                Role = everywhere.IsExtreme ? input.Type.Role : Role.Member,
                Variable = keepsMeaning ? known.Table.Refine(input.Variable, statistic) ?? input.Variable : null,
            },
            Times = TimeAxis.Of(leads, window.Length) with { DayZone = window.Zone },
            Title = $"{function} of {input.Name} over {window}",
            Criterion = null,
        };
        return new(layout, input, statistic, window)
        {
            IsSpell = function == "spell",
            _notes = [.. everywhere.Approximations(filled).Select(note => note with { Variable = name })],
        };
    }

    /// <summary>A model's longer sum or extreme, from the members of its parts.</summary>
    public static OverTime WholeOf(VariableLayout part, VariableLayout whole) =>
        new(whole, part, whole.Variable!.Statistic, new(whole.Times.CommonLength!.Value));

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        Window own = window.Around(time.Cycle!.Value, time.Lead);
        TimeSpan start = own.Start;
        foreach (TimeSpan lead in _kept.Keys.Where(lead => _cycle != time.Cycle || lead <= start).ToArray())
        {
            _kept.Remove(lead);
        }

        _cycle = time.Cycle;
        if (!members.TryGetValue(input.Name, out float[]? latest))
        {
            return null;
        }

        _kept[time.Lead] = [.. latest];
        return PartsAt(time) is { } parts && parts.All(_kept.ContainsKey)
            ? Combined(parts, (own.End - own.Start).TotalHours)
            : null;
    }

    /// <summary>Null for what is not power. A share of capacity gives hours at full load.</summary>
    private static string? EnergyUnitsOf(VariableLayout input) =>
        input switch
        {
            { Type.Role: Role.Event } => "h",
            { Variable: not null } => null,
            { Quantity.Units: "W" or "kW" or "MW" or "GW" } => $"{input.Quantity.Units}h",
            { Quantity: { Units: "1", HasMassAtLower: true } } => "h",
            _ => null,
        };

    private static Statistic StatisticOf(string function, VariableLayout input)
    {
        Statistic statistic = function switch
        {
            "max" or "any" => Statistic.Maximum,
            "min" or "all" => Statistic.Minimum,
            "sum" or "hours" or "spell" => Statistic.Sum,
            _ => Statistic.Average,
        };
        bool isMeaningless =
            input.Variable is { IsAngle: true }
            || (statistic == Statistic.Sum && input.Type.Statistic != Statistic.Sum && EnergyUnitsOf(input) is null);
        if (isMeaningless)
        {
            throw new InputException(
                $"a {function} of {input.Name} would mean nothing. Only power and amounts such as tp6 have "
                    + "sums, and a direction has none of these."
            );
        }

        return statistic;
    }

    /// <summary>
    /// The leads that make the value that is filed at a time, which is the last of them. Null where there is none.
    /// </summary>
    private TimeSpan[]? PartsAt(FieldTime time)
    {
        Window own = window.Around(time.Cycle!.Value, time.Lead);
        TimeSpan[]? parts = MustTile ? Retiming.Tiles(input.Times, own) : Retiming.Samples(input.Times, own);
        return parts?.Max() == time.Lead ? parts : null;
    }

    private IEnumerable<Note> Approximations(FieldTime[] filled)
    {
        TimeSpan step = filled.SelectMany(time => PartsAt(time)!).Distinct().Max(input.Times.StepBefore);
        if (input.Type.Role == Role.Event && IsEnergy)
        {
            return step > FineStep ? [new HoursOfSamples(input.Name, step)] : [];
        }

        if (input.Type.Statistic != Statistic.Instant)
        {
            bool Fits(FieldTime time) =>
                Retiming.Tiles(input.Times, window.Around(time.Cycle!.Value, time.Lead)) is not null;
            bool hasKnownWindows = input.Times.Lengths.All(length => length is not null);
            return hasKnownWindows && !filled.All(Fits) ? [new WindowOverrun(input.Name)] : [];
        }

        return IsExtreme && step > FineStep ? [new ExtremeOfSamples(input.Name, step)] : [];
    }

    private float[] Combined(TimeSpan[] parts, double hours)
    {
        double HoursOf(TimeSpan lead) =>
            (MustTile ? input.Times.LengthNear(lead)!.Value : input.Times.StepBefore(lead)).TotalHours;

        if (IsSpell)
        {
            return LongestSpell(parts, lead => (float)(HoursOf(lead) * hours / parts.Sum(HoursOf)));
        }

        float[] values = IsExtreme ? [.. _kept[parts[0]]] : new float[_kept[parts[0]].Length];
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
                case Statistic.Sum when IsEnergy:
                    TensorPrimitives.MultiplyAdd(
                        _kept[lead],
                        (float)(HoursOf(lead) * hours / parts.Sum(HoursOf)),
                        values,
                        values
                    );
                    break;
                default:
                    double weight = statistic == Statistic.Sum ? 1 : HoursOf(lead) / parts.Sum(HoursOf);
                    TensorPrimitives.MultiplyAdd(_kept[lead], (float)weight, values, values);
                    break;
            }
        }

        return values;
    }

    private float[] LongestSpell(TimeSpan[] parts, Func<TimeSpan, float> hoursOf)
    {
        var running = new float[_kept[parts[0]].Length];
        var longest = new float[running.Length];
        foreach (TimeSpan lead in parts.Order())
        {
            // Where the condition fails, its zero ends the run.
            TensorPrimitives.AddMultiply(running, hoursOf(lead), _kept[lead], running);
            TensorPrimitives.Max(longest, running, longest);
        }

        return longest;
    }
}
