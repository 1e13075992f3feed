using System.Globalization;
using System.Numerics;
using System.Numerics.Tensors;
using System.Text.RegularExpressions;
using PPSuite.Engine.Corrections;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>
/// The chance of an event anywhere within some distance of each point, from members. Distances are on the globe, so the
/// date line and the poles need no care.
/// </summary>
internal sealed class Vicinity
{
    public const double LargestKilometres = 1000;
    private const int MembersAtOnce = 64;

    private readonly Vector3[] _places;
    private readonly float _squaredChord;

    /// <summary>
    /// Points are sorted into cubes whose side is the radius. Each cube has its points, and the cubes that touch it.
    /// </summary>
    private readonly (int[] Points, int[] Around)[] _cubes;

    public Vicinity(Domain domain, double kilometres)
    {
        double radius = Earth.MeanRadius / 1000;
        float chord = (float)(2 * radius * Math.Sin(kilometres / radius / 2));
        _squaredChord = chord * chord;
        _places = [.. Enumerable.Range(0, domain.Count).Select(point => Site.Of(domain, point).Place)];
        IGrouping<Vector3, int>[] cubes =
        [
            .. Enumerable
                .Range(0, domain.Count)
                .Where(point => !float.IsNaN(_places[point].X))
                .GroupBy(point => Vector3.Round(_places[point] / chord) + Vector3.Zero),
        ];
        Dictionary<Vector3, int> indices = cubes.Index().ToDictionary(cube => cube.Item.Key, cube => cube.Index);
        Vector3[] steps =
        [
            .. Enumerable.Range(0, 27).Select(step => new Vector3(step % 3 - 1, step / 3 % 3 - 1, step / 9 - 1)),
        ];
        _cubes =
        [
            .. cubes.Select(cube =>
                (
                    cube.ToArray(),
                    steps
                        .Select(step => indices.GetValueOrDefault(cube.Key + step, -1))
                        .Where(index => index >= 0)
                        .ToArray()
                )
            ),
        ];
    }

    public static double Parse(string text)
    {
        Match match = Regex.Match(text, @"^\s*([0-9]+(?:\.[0-9]+)?)\s*([A-Za-z]+)\s*$");
        double? kilometres = match.Success
            ? Units
                .Between(match.Groups[2].Value, "km")
                ?.Apply(double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))
            : null;
        return kilometres is > 0 and <= LargestKilometres
            ? kilometres.Value
            : throw new InputException(
                $"{Text.Quote(text)} is not a radius of up to {LargestKilometres} km. Write it as 20km."
            );
    }

    /// <paramref name="members"/> are on (member, point). A missing point stays missing, and says nothing to its
    /// neighbours.
    public void Fill(float[] members, double threshold, Span<float> into)
    {
        int points = _places.Length;
        var hits = new float[points];
        var present = new float[points];
        foreach (int[] some in Enumerable.Range(0, members.Length / points).Chunk(MembersAtOnce))
        {
            var above = new ulong[points];
            var there = new ulong[points];
            foreach ((int bit, int member) in some.Index())
            {
                for (int point = 0; point < points; point++)
                {
                    float value = members[member * points + point];
                    above[point] |= value > (float)threshold ? 1UL << bit : 0;
                    there[point] |= float.IsNaN(value) ? 0 : 1UL << bit;
                }
            }

            ulong[] near = AnywhereNear(above);
            for (int point = 0; point < points; point++)
            {
                hits[point] += BitOperations.PopCount(near[point] & there[point]);
                present[point] += BitOperations.PopCount(there[point]);
            }
        }

        TensorPrimitives.Divide(hits, present, into);
    }

    private ulong[] AnywhereNear(ulong[] bits)
    {
        ulong[] inCube = Array.ConvertAll(_cubes, cube =>
            cube.Points.Aggregate(0UL, (all, point) => all | bits[point])
        );
        ulong[] near = [.. bits];
        Parallel.ForEach(_cubes, cube =>
        {
            foreach (int point in cube.Points)
            {
                foreach (int other in cube.Around)
                {
                    near[point] = Gather(point, near[point], _cubes[other].Points, inCube[other], bits);
                }
            }
        });
        return near;
    }

    /// <summary>It stops once the points have nothing more to add.</summary>
    private ulong Gather(int point, ulong found, int[] others, ulong possible, ulong[] bits)
    {
        for (int at = 0; at < others.Length && (possible & ~found) != 0; at++)
        {
            if (Vector3.DistanceSquared(_places[point], _places[others[at]]) <= _squaredChord)
            {
                found |= bits[others[at]];
            }
        }

        return found;
    }
}
