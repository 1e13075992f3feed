namespace PPSuite.Engine;

/// <summary>
/// Forecasts in which some variables come from other cases. A case is a cycle and a point, numbered cycle × points + point.
/// The donor's members are handed out in the rank order of those that they replace (Höhlein et al. 2024).
/// </summary>
/// <param name="data">The true forecasts.</param>
/// <param name="donors">For a lead and a variable, each case's donor; or null where it is left alone.</param>
internal sealed class ShuffledData(IForecastData data, Func<int, int, int[]?> donors) : IForecastData
{
    private readonly Dictionary<(int Lead, int Variable), float[]> _fields = [];
    private int _cycle = -1;

    public Domain Domain => data.Domain;

    public IReadOnlyList<DateTime> Cycles => data.Cycles;

    public IReadOnlyList<TimeSpan> Leads => data.Leads;

    public int Variables => data.Variables;

    /// <summary>Each case takes another's place within its group. A case whose group is -1 stays.</summary>
    public static int[] Within(int[] groups, Random random)
    {
        int[] donors = [.. Enumerable.Range(0, groups.Length)];
        foreach (int[] cases in Enumerable.Range(0, groups.Length).Where(each => groups[each] >= 0).GroupBy(each => groups[each]).Select(group => group.ToArray()))
        {
            int[] shuffled = [.. cases];
            random.Shuffle(shuffled);
            cases.Zip(shuffled).ToList().ForEach(pair => donors[pair.First] = pair.Second);
        }

        return donors;
    }

    public static float[] MembersOf(IForecastData data, int lead, int variable, int @case)
    {
        var members = new float[data.Members(variable)];
        for (int member = 0; member < members.Length; member++)
        {
            members[member] = data.Field(@case / data.Domain.Count, lead, variable, member)[@case % data.Domain.Count];
        }

        return members;
    }

    public int Members(int variable) => data.Members(variable);

    public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member)
    {
        if (donors(lead, variable) is not { } from)
        {
            return data.Field(cycle, lead, variable, member);
        }

        lock (_fields)
        {
            if (_cycle != (_cycle = cycle))
            {
                _fields.Clear();
            }

            return (_fields.GetValueOrDefault((lead, variable)) ?? (_fields[(lead, variable)] = Make(cycle, lead, variable, from))).AsSpan(member * Domain.Count, Domain.Count);
        }
    }

    private float[] Make(int cycle, int lead, int variable, int[] from)
    {
        (int points, int members) = (Domain.Count, Members(variable));
        var values = new float[members * points];
        Parallel.For(0, points, point =>
        {
            (float[] own, float[] given, int[] order) = (MembersOf(data, lead, variable, cycle * points + point), MembersOf(data, lead, variable, from[cycle * points + point]), [.. Enumerable.Range(0, members)]);
            Array.Sort(own, order);
            Array.Sort(given);
            for (int rank = 0; rank < members; rank++)
            {
                values[order[rank] * points + point] = given[rank];
            }
        });
        return values;
    }
}
