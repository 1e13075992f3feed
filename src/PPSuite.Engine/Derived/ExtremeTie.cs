using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;

namespace PPSuite.Engine.Derived;

/// <summary>
/// Ties a modelled extreme, such as tmax, to the hours within its window. Its members take the order of the hours'
/// extremes, so it keeps its distribution, and then reach at least as far as those.
/// </summary>
internal sealed class ExtremeTie(VariableLayout extreme, VariableLayout hours)
{
    private readonly OverTime _ofHours = OverTime.WholeOf(hours, extreme);

    public Reach Reach => _ofHours.Reach;

    public static IEnumerable<ExtremeTie> Among(VariableLayout[] variables)
    {
        foreach (VariableLayout extreme in variables.Where(each => each.Times.CommonLength is not null))
        {
            if (
                Array.Find(variables, each => each.HasFinerLeads && each.Name == extreme.Variable?.ExtremeOf) is
                { } hours
            )
            {
                yield return new(extreme, hours);
            }
        }
    }

    /// <summary>It must see every slice. Members are on (member, point), and are changed in place.</summary>
    public void Hold(Slice slice, int points)
    {
        if (
            _ofHours.At(slice.Time, slice.Members) is not { } reached
            || !slice.Members.TryGetValue(extreme.Name, out float[]? own)
        )
        {
            return;
        }

        MemberOrder.Follow(own, reached, points);
        for (int at = 0; at < own.Length; at++)
        {
            if (!float.IsNaN(reached[at]))
            {
                own[at] = Retiming.StatisticOf([own[at], reached[at]], extreme.Variable!.Statistic);
            }
        }
    }
}
