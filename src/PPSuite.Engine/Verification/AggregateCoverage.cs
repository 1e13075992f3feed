using System.Numerics.Tensors;

namespace PPSuite.Engine.Verification;

/// <summary>
/// How often the members' central interval holds what was observed, once values are added up or subtracted. The
/// coverage of a mean is also that of the sum.
/// </summary>
internal sealed class AggregateCoverage(Domain domain, int members, TimeSpan[] leads, double interval)
{
    private const int MostPoints = 500;

    private readonly PointRange _sample = PointRange.Sample(domain, MostPoints);
    private readonly OrderedDictionary<string, RunningMoments> _hits = new()
    {
        ["coverage_area_mean"] = default,
        ["coverage_daily_mean"] = default,
        ["coverage_whole_mean"] = default,
        ["coverage_change"] = default,
    };

    private readonly Dictionary<(int Day, int Point), Sum> _days = [];
    private readonly Dictionary<int, (int Lead, float[] Errors)> _before = [];
    private Sum _whole = new(members);

    public IEnumerable<(string Name, double Value)> Means =>
        _hits.Where(each => each.Value.Count > 0).Select(each => (each.Key, each.Value.Mean));

    /// <summary><paramref name="values"/> is on (member, point). The leads of a cycle come in order.</summary>
    public void AddField(int lead, float[] values, float[] observed, bool endsCycle)
    {
        Sum area = AreaSum(values, observed);
        Score("coverage_area_mean", area);
        _whole.Add(area.Errors, area.Count);

        // A lead of 24 h ends the first day.
        int day = (int)Math.Ceiling(leads[lead].TotalDays);
        for (int i = 0; i < _sample.Count; i++)
        {
            float[] errors = ErrorsAt(_sample[i], values, observed);
            if (!TensorPrimitives.IsNaNAny<float>(errors))
            {
                AddAtPoint(i, day, lead, errors);
            }
        }

        if (endsCycle)
        {
            EndCycle();
        }
    }

    /// <summary>The share of the observation's rank that lies within the interval. Ties share their ranks.</summary>
    private double Held(float[] errors)
    {
        double low = errors.Count(error => error < 0) / (members + 1.0);
        double high = (errors.Count(error => error <= 0) + 1) / (members + 1.0);
        double inside = Math.Min(high, (1 + interval) / 2) - Math.Max(low, (1 - interval) / 2);
        return Math.Max(inside, 0) / (high - low);
    }

    private float[] ErrorsAt(int point, float[] values, float[] observed)
    {
        var errors = new float[members];
        for (int member = 0; member < members; member++)
        {
            errors[member] = values[member * domain.Count + point] - observed[point];
        }

        return errors;
    }

    /// <summary>Over the points that have an observation and all members.</summary>
    private Sum AreaSum(float[] values, float[] observed)
    {
        float[] gaps = [.. observed];
        foreach (int member in Enumerable.Range(0, members))
        {
            TensorPrimitives.Add(gaps, values.AsSpan(member * domain.Count, domain.Count), gaps);
        }

        int[] whole = [.. Enumerable.Range(0, domain.Count).Where(point => !float.IsNaN(gaps[point]))];
        ReadOnlySpan<float> areas = domain.Areas.Span;
        var errors = new float[members];
        for (int member = 0; member < members; member++)
        {
            foreach (int point in whole)
            {
                errors[member] += areas[point] * (values[member * domain.Count + point] - observed[point]);
            }
        }

        var sum = new Sum(members);
        sum.Add(errors, whole.Length);
        return sum;
    }

    private void AddAtPoint(int point, int day, int lead, float[] errors)
    {
        if (!_days.TryGetValue((day, point), out Sum? sum))
        {
            _days[(day, point)] = sum = new(members);
        }

        sum.Add(errors, count: 1);
        if (_before.TryGetValue(point, out (int Lead, float[] Errors) before) && before.Lead == lead - 1)
        {
            TensorPrimitives.Subtract(errors, before.Errors, before.Errors);
            Add("coverage_change", Held(before.Errors));
        }

        _before[point] = (lead, errors);
    }

    private void EndCycle()
    {
        foreach (Sum day in _days.Values)
        {
            Score("coverage_daily_mean", day);
        }

        if (leads.Length > 1)
        {
            Score("coverage_whole_mean", _whole);
        }

        _days.Clear();
        _before.Clear();
        _whole = new(members);
    }

    /// <summary>One value alone is no aggregate.</summary>
    private void Score(string name, Sum sum)
    {
        if (sum.Count > 1)
        {
            Add(name, Held(sum.Errors));
        }
    }

    private void Add(string name, double held)
    {
        RunningMoments moments = _hits[name];
        moments.Add(held);
        _hits[name] = moments;
    }

    /// <summary>Each member's errors, added up over some values.</summary>
    private sealed class Sum(int members)
    {
        public float[] Errors { get; } = new float[members];

        public long Count { get; private set; }

        public void Add(float[] errors, long count)
        {
            TensorPrimitives.Add(Errors, errors, Errors);
            Count += count;
        }
    }
}
