using System.Numerics;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// One cycle of the history. <c>ErrorsKnownAt</c> gives a lead's errors as far as they were known at a time.
/// </summary>
internal sealed record PastCycle(DateTime Cycle, Func<int, DateTime, float[]> ErrorsKnownAt);

/// <summary>
/// A model's errors over the last weeks, on the working scale, at some points. Cycles are added in order.
/// </summary>
/// <param name="leads">Those of the forecast.</param>
/// <param name="domain">Where the points are.</param>
/// <param name="deviations">For each lead, the usual size of an error.</param>
/// <param name="points">How many points there are. Of a grid they may be a sample.</param>
internal sealed class ErrorHistory(IReadOnlyList<TimeSpan> leads, Domain domain, double[] deviations, int points)
{
    /// <summary>How many members a method that draws its own is asked for, to give a median.</summary>
    public const int MembersForMedian = 50;
    public static readonly TimeSpan Window = TimeSpan.FromDays(40);

    private const long ValuesKept = 100_000_000;
    private const int MostCycles = 160;
    private const int NearestStations = 8;
    private const int MostStationsWithNeighbours = 10_000;

    private readonly List<PastCycle> _past = [];

    public IReadOnlyList<PastCycle> Past => _past;

    public IReadOnlyList<TimeSpan> Leads => leads;

    public IReadOnlyList<double> Deviations => deviations;

    public int Points => points;

    /// <summary>For each point, its nearest; or none at all.</summary>
    public int[][] Nearest { get; } =
        domain.IsGrid || domain.Count > MostStationsWithNeighbours ? [] : Neighbours.Nearest(domain, NearestStations);

    /// <summary>Arrays of errors are whole vectors long, with NaN after the last point.</summary>
    public int Padded { get; } = (points + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;

    /// <summary>How many cycles are worth adding before the first forecast.</summary>
    public int Capacity => (int)Math.Clamp(ValuesKept / ((long)leads.Count * Padded), LeadErrors.LevelSpan, MostCycles);

    public float[] NoErrors()
    {
        var errors = new float[Padded];
        Array.Fill(errors, float.NaN);
        return errors;
    }

    public void Add(DateTime cycle, Func<int, DateTime, float[]> errorsKnownAt)
    {
        // One cycle of a source may serve several of a blend.
        _past.RemoveAll(each => each.Cycle == cycle);
        _past.Add(new(cycle, errorsKnownAt));
        int surplus = _past.Count - Capacity - 1;
        int expired = _past.Count(each => each.Cycle < cycle - Window);
        _past.RemoveRange(0, Math.Max(surplus, expired));
    }

    /// <summary>For the cycle that was added last, from what was observed up to <paramref name="cutOff"/>.</summary>
    public RecentView At(DateTime cutOff) => new(this, cutOff);

    /// <summary>The mean squared error of the last days over the usual one. It is 1 where nothing is known.</summary>
    public double RecentErrorRatio(DateTime cutOff)
    {
        const double MemoryDays = 3;
        const double WeightOfUsual = 0.5;
        double squares = WeightOfUsual;
        double total = WeightOfUsual;
        foreach (PastCycle earlier in _past.SkipLast(1))
        {
            for (int lead = 0; lead < leads.Count; lead++)
            {
                double days = (cutOff - earlier.Cycle - leads[lead]).TotalDays;
                if (days is < 0 or > 4 * MemoryDays)
                {
                    continue;
                }

                // The median, so that one faulty station does not speak for all.
                double deviation = Robust.Deviation(
                    earlier.ErrorsKnownAt(lead, cutOff).Take(MostStationsWithNeighbours).Select(error => (double)error)
                );
                if (!double.IsNaN(deviation))
                {
                    double weight = Math.Exp(-days / MemoryDays);
                    squares += weight * Math.Pow(deviation / deviations[lead], 2);
                    total += weight;
                }
            }
        }

        return squares / total;
    }
}
