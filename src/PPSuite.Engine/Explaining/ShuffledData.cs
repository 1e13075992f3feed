using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Explaining;

/// <summary>
/// Forecasts in which some variables come from other cases. A case is a cycle and a point, numbered cycle × points +
/// point. The donor's members are handed out in the rank order of those that they replace (Höhlein et al. 2024).
/// </summary>
/// <param name="data">The true forecasts.</param>
/// <param name="donors">For a lead and a variable, each case's donor; or null where it is left alone.</param>
internal sealed class ShuffledData(IForecastData data, Func<int, int, int[]?> donors) : DataView(data)
{
    private readonly Dictionary<(int Lead, int Variable), float[]> _fields = [];
    private int _cycle = -1;

    /// <summary>Each case takes another's place within its group. A case whose group is -1 stays.</summary>
    public static int[] Within(int[] groups, Random random)
    {
        int[] donors = [.. Enumerable.Range(0, groups.Length)];
        IEnumerable<int> moving = Enumerable.Range(0, groups.Length).Where(each => groups[each] >= 0);
        foreach (IGrouping<int, int> cases in moving.GroupBy(each => groups[each]))
        {
            int[] shuffled = [.. cases];
            random.Shuffle(shuffled);
            foreach ((int receiver, int donor) in cases.Zip(shuffled))
            {
                donors[receiver] = donor;
            }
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

    public override ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member)
    {
        if (donors(lead, variable) is not { } from)
        {
            return base.Field(cycle, lead, variable, member);
        }

        lock (_fields)
        {
            if (_cycle != cycle)
            {
                _fields.Clear();
                _cycle = cycle;
            }

            if (!_fields.TryGetValue((lead, variable), out float[]? values))
            {
                values = Make(cycle, lead, variable, from);
                _fields[(lead, variable)] = values;
            }

            return values.AsSpan(member * Domain.Count, Domain.Count);
        }
    }

    private float[] Make(int cycle, int lead, int variable, int[] from)
    {
        int points = Domain.Count;
        int members = Members(variable);
        var values = new float[members * points];
        Parallel.For(0, points, point =>
        {
            float[] own = MembersOf(Inner, lead, variable, cycle * points + point);
            float[] given = MembersOf(Inner, lead, variable, from[cycle * points + point]);
            int[] order = [.. Enumerable.Range(0, members)];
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
