using System.Numerics.Tensors;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Makes each member's wind speed the length of its components. The speeds take the order of the lengths, and each vector
/// is then stretched to its speed, so the speed keeps its distribution.
/// </summary>
/// <param name="Speed">The variable's name, as are the others.</param>
/// <param name="East">The eastward component.</param>
/// <param name="North">The northward one.</param>
internal sealed record WindTie(string Speed, string East, string North)
{
    /// <summary>A gust stays with its mean wind.</summary>
    private static readonly Dictionary<string, string> Gusts = new() { ["si10"] = "fg10" };

    public static IEnumerable<WindTie> Among(VariableLayout[] variables)
    {
        bool IsThere(string name) => variables.Any(variable => variable.Name == name);
        foreach (VariableLayout each in variables)
        {
            bool isSpeed =
                each.Variable is { IsAngle: false } && each.Name == each.Variable.Name && each.Quantity.Lower == 0;
            if (isSpeed && each.Variable!.Components is [var east, var north] && IsThere(east) && IsThere(north))
            {
                yield return new(each.Name, east, north);
            }
        }
    }

    public bool IsIn(IReadOnlyDictionary<string, float[]> members) =>
        members.ContainsKey(Speed) && members.ContainsKey(East) && members.ContainsKey(North);

    /// <summary>Members are on (member, point), and are changed in place.</summary>
    public void OrderSpeeds(IReadOnlyDictionary<string, float[]> members, int points)
    {
        (float[] speeds, float[] east, float[] north) = (members[Speed], members[East], members[North]);
        float[]? gusts = Gusts.TryGetValue(Speed, out string? gust) ? members.GetValueOrDefault(gust) : null;
        int count = speeds.Length / points;
        Blocks.ForEach(points, (first, size) =>
        {
            var lengths = new float[count];
            var places = new int[count];
            var ownSpeeds = new float[count];
            var ownGusts = new float[count];
            for (int point = first; point < first + size; point++)
            {
                for (int member = 0; member < count; member++)
                {
                    int at = places[member] = member * points + point;
                    lengths[member] = east[at] * east[at] + north[at] * north[at];
                    ownSpeeds[member] = speeds[at];
                    ownGusts[member] = gusts?[at] ?? 0;
                }

                if (TensorPrimitives.IsNaNAny<float>(lengths) || TensorPrimitives.IsNaNAny<float>(ownSpeeds))
                {
                    continue;
                }

                Array.Sort(lengths, places);
                Array.Sort(ownSpeeds, ownGusts);
                for (int rank = 0; rank < count; rank++)
                {
                    speeds[places[rank]] = ownSpeeds[rank];
                    gusts?[places[rank]] = ownGusts[rank];
                }
            }
        });
    }

    public void StretchVectors(IReadOnlyDictionary<string, float[]> members)
    {
        (float[] speeds, float[] east, float[] north) = (members[Speed], members[East], members[North]);
        for (int at = 0; at < speeds.Length; at++)
        {
            float length = MathF.Sqrt(east[at] * east[at] + north[at] * north[at]);
            if (float.IsNaN(length + speeds[at]))
            {
                continue;
            }

            // A vector of no length has no direction to keep.
            east[at] = length > 0 ? east[at] * speeds[at] / length : speeds[at];
            north[at] = length > 0 ? north[at] * speeds[at] / length : 0;
        }
    }
}
