using System.Numerics;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>What must be observed to verify a forecast at some of its leads: its quantity, over its window.</summary>
/// <param name="Forecast">The forecast's fields.</param>
/// <param name="Length">Of the window. Null for an instant, and where the forecast does not state it.</param>
internal sealed record Measurand(FieldSeries Forecast, TimeSpan? Length)
{
    /// <summary>Instants that are further apart miss too much of an extreme, or of a day's course.</summary>
    private static readonly TimeSpan LongestStepForExtremes = TimeSpan.FromHours(1);
    private static readonly TimeSpan LongestStepForMeans = TimeSpan.FromHours(3);

    /// <summary>Windows are made to end at each multiple of this, which meets every valid time.</summary>
    public required TimeSpan Every { get; init; }

    public Variable? Variable => Forecast.Name?.Variable;

    public Statistic Statistic => Variable?.Statistic ?? Forecast.Fields[0].Type.Statistic;

    /// <summary>With its window, where the table of variables has a name for that.</summary>
    public string Name =>
        Forecast.Name is { } name && Length is not null ? $"{name with { Window = Length }}" : Forecast.Quantity.Name;

    /// <summary>One for each length of window among the leads. The commonest comes first.</summary>
    public static Measurand[] Of(ForecastSource forecasts)
    {
        FieldSeries main = forecasts.Main;
        long every = forecasts
            .Cycles.Select(cycle => cycle.TimeOfDay)
            .Concat(forecasts.Leads)
            .Aggregate(TimeSpan.TicksPerHour, (divisor, time) =>
                (long)BigInteger.GreatestCommonDivisor(divisor, time.Ticks)
            );
        var instant = new Measurand(main, Length: null) { Every = TimeSpan.FromTicks(every) };
        if (instant.Statistic is Statistic.Instant or Statistic.Other)
        {
            return [instant];
        }

        TimeSpan?[] lengths =
        [
            .. forecasts
                .Windows.Values.Where(length => length != TimeSpan.Zero)
                .GroupBy(length => length)
                .OrderByDescending(same => same.Count())
                .Select(same => same.Key),
        ];
        if (main.Name is { Window: null, Variable.Statistic: Statistic.Sum } name && lengths.Length > 1)
        {
            throw new InputException(
                $"{name} is the sum since the start of the run, which no observation measures. "
                    + $"Name a window, as in --variable {name.Variable.Name}6 or {name.Variable.Name}24."
            );
        }

        return
        [
            .. lengths
                .DefaultIfEmpty()
                .Select(length => instant with { Length = main.Name?.Window ?? length })
                .Distinct(),
        ];
    }

    /// <summary>The variable of whose instants this is a mean or an extreme, or null.</summary>
    public string? InstantsIn(VariableTable table)
    {
        if (Length is null || Statistic == Statistic.Sum)
        {
            return null;
        }

        Variable? named = Variable is null ? table.Parse(Forecast.Quantity.Name)?.Variable : null;
        return named is { Statistic: Statistic.Instant, IsAngle: false, IsOnPressure: false }
            ? named.Name
            : Variable?.ExtremeOf;
    }

    /// <summary>
    /// Whether one place's reports can give it, and their step where several of them make one value.
    /// </summary>
    public (bool Serves, TimeSpan? Step) UseOf(ReportForm form, DateTime[] times, string place)
    {
        if (form.Fit < ReportFit.Unstated || Length is not { } length)
        {
            return (true, null);
        }

        TimeSpan? step = Retiming.StepOf(times);
        bool isFiner = Retiming.IsFiner(step, length);
        if (form.Fit == ReportFit.Instants)
        {
            bool isFineEnough =
                isFiner && step <= (Statistic == Statistic.Average ? LongestStepForMeans : LongestStepForExtremes);
            return (isFineEnough, isFineEnough ? step : null);
        }

        if (isFiner && Statistic == Statistic.Sum)
        {
            throw new InputException(
                $"The forecast is a sum over {Text.Hours(length)} h, and {place} reports {form.Name} every "
                    + $"{Text.Hours(step!.Value)} h with no window. Say what each report covers with --sum-window."
            );
        }

        // A window that the user has named is not met by reports that lie further apart.
        bool isCoarser = Forecast.Name?.Window is not null && !(step <= length);
        return (!isCoarser, isFiner ? step : null);
    }

    /// <summary>The names that tables are read for.</summary>
    public string[] Wanted(VariableTable table)
    {
        string[] instants = Variable is null && InstantsIn(table) is { } name ? [name] : [];
        return [Name, Forecast.Quantity.Name, .. instants, .. ReportedSeries.Companions(Variable, table)];
    }
}
