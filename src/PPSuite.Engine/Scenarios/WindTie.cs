using System.Numerics.Tensors;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Makes each member's wind speed the length of its components. The speeds take the order of the lengths, and each
/// vector is then stretched to its speed, so the speed keeps its distribution.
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
        float[]? gusts = Gusts.TryGetValue(Speed, out string? gust) ? members.GetValueOrDefault(gust) : null;
        var wind = new Wind(members[Speed], members[East], members[North], gusts);
        Blocks.ForEach(points, (first, count) =>
        {
            var atPoint = new MembersAtPoint(wind.Speeds.Length / points);
            for (int point = first; point < first + count; point++)
            {
                atPoint.Order(wind, point, points);
            }
        });
    }

    public void StretchVectors(IReadOnlyDictionary<string, float[]> members)
    {
        float[] speeds = members[Speed];
        float[] east = members[East];
        float[] north = members[North];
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

    private sealed record Wind(float[] Speeds, float[] East, float[] North, float[]? Gusts);

    /// <summary>Room to sort the members of one point.</summary>
    private sealed class MembersAtPoint(int members)
    {
        private readonly int[] _places = new int[members];
        private readonly float[] _lengths = new float[members];
        private readonly float[] _speeds = new float[members];
        private readonly float[] _gusts = new float[members];

        public void Order(Wind wind, int point, int points)
        {
            for (int member = 0; member < members; member++)
            {
                int at = member * points + point;
                _places[member] = at;
                _lengths[member] = wind.East[at] * wind.East[at] + wind.North[at] * wind.North[at];
                _speeds[member] = wind.Speeds[at];
                _gusts[member] = wind.Gusts?[at] ?? 0;
            }

            if (TensorPrimitives.IsNaNAny<float>(_lengths) || TensorPrimitives.IsNaNAny<float>(_speeds))
            {
                return;
            }

            Array.Sort(_lengths, _places);
            Array.Sort(_speeds, _gusts);
            for (int rank = 0; rank < members; rank++)
            {
                wind.Speeds[_places[rank]] = _speeds[rank];
                wind.Gusts?[_places[rank]] = _gusts[rank];
            }
        }
    }
}
