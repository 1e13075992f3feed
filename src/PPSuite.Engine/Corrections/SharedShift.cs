using System.Numerics.Tensors;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Follows a step in the errors that all points share, as when the weather model is upgraded. It needs three days,
/// where the level of each lead needs ten.
/// </summary>
internal sealed class SharedShift(ErrorHistory history)
{
    private const int MostPoints = 300;

    /// <summary>In usual errors at one point.</summary>
    private const double LeastSize = 1.5;

    /// <summary>By then the level of each lead has taken over.</summary>
    private static readonly TimeSpan LongestFollowed = TimeSpan.FromDays(15);

    private readonly Dictionary<DateTime, double> _errorOfCycle = [];
    private readonly int[] _points = [.. Samples.EvenIndices(history.Points, Math.Min(history.Points, MostPoints))];

    /// <summary>The first day of leads, whose errors are known soonest.</summary>
    private readonly int _leads = history.Leads.Count(lead => lead < history.Leads[0] + TimeSpan.FromDays(1));

    /// <summary>Moves some shifts alike, so that on average they make up for the errors since the step.</summary>
    public static void Follow(Shift step, Span<float> shifts) =>
        TensorPrimitives.Add(shifts, (float)step.Level - TensorPrimitives.Average<float>(shifts), shifts);

    /// <summary>For the cycle that was added last. Null where there is no recent step.</summary>
    public Shift? At(DateTime cutOff)
    {
        (DateTime Day, double Error)[] days =
        [
            .. history
                .Past.SkipLast(1)
                .GroupBy(past => past.Cycle.Date, past => ErrorOf(past, cutOff))
                .Select(day => (day.Key, Robust.Median(day))),
        ];
        Shift? step = Shift.Find(days, LeastSize * history.Deviations.Take(_leads).Average());
        return cutOff - step?.Since <= LongestFollowed + history.Leads[0] ? step : null;
    }

    /// <summary>The median, so that a faulty station does not speak for all.</summary>
    private double ErrorOf(PastCycle past, DateTime cutOff)
    {
        if (_errorOfCycle.TryGetValue(past.Cycle, out double known))
        {
            return known;
        }

        List<double> errors = [];
        for (int lead = 0; lead < _leads && past.Cycle + history.Leads[lead] <= cutOff; lead++)
        {
            float[] own = past.ErrorsKnownAt(lead, cutOff);
            errors.AddRange(_points.Select(point => (double)own[point]));
        }

        double error = Robust.Median(errors);
        bool isSettled = past.Cycle + history.Leads[_leads - 1] + TimeSpan.FromDays(1) <= cutOff;
        if (isSettled)
        {
            _errorOfCycle[past.Cycle] = error;
        }

        return error;
    }
}
