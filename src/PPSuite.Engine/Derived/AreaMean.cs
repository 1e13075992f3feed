using System.Globalization;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Derived;

/// <summary>Each member's total over some points, or its mean by area. It stands at each of those points.</summary>
internal sealed class AreaMean(VariableLayout layout, string input, Domain domain, int[] points, bool needsAll)
    : Derivation(layout, input)
{
    private int[] Points => points;

    private int Factor { get; init; } = 1;

    /// <summary>It is over the points that have a forecast.</summary>
    public static AreaMean OfBox(string name, VariableLayout input, Layout stream, string[] edges)
    {
        double[] box =
        [
            .. edges.Select(edge =>
                double.TryParse(edge, CultureInfo.InvariantCulture, out double degrees) ? degrees : double.NaN
            ),
        ];
        bool IsWithin(Position at) =>
            box is not [var south, var west, var north, var east]
            || (
                at.Latitude >= south
                && at.Latitude <= north
                && Eastwards(west, at.Longitude) <= (east > west ? east - west : Eastwards(west, east))
            );
        int[] points =
        [
            .. Enumerable.Range(0, stream.Target.Count).Where(point => IsWithin(stream.Domain.PositionOf(point))),
        ];
        if (points.Length == 0 && stream.KnowsPoints)
        {
            throw new InputException(
                $"no point of [{stream.Target.Description}] lies within {Text.Some(edges)}. Give south, "
                    + "west, north and east in degrees."
            );
        }

        return new(
            LayoutOf(name, input, box.Length == 0 ? "all points" : $"the box {Text.Some(edges)}"),
            input.Name,
            stream.Domain,
            points,
            needsAll: false
        );
    }

    /// <summary>It is missing where any of them is.</summary>
    public static AreaMean OfStations(string name, VariableLayout input, Layout stream, string[] ids)
    {
        int PointOf(string id) =>
            (stream.Target as StationSet)?.IndexOf(new(id)) is >= 0 and int point
                ? point
                : throw new InputException(
                    $"there is no station {Text.Quote(id)} in [{stream.Target.Description}]. Name those of "
                        + "the product."
                );
        return new(
            LayoutOf(name, input, Text.Some(ids)),
            input.Name,
            stream.Domain,
            stream.KnowsPoints ? [.. ids.Select(PointOf).Distinct()] : [],
            needsAll: true
        );
    }

    /// <summary>The sum over some stations, or over all. It is missing where any of them is.</summary>
    public static AreaMean TotalOf(string name, VariableLayout input, Layout stream, string[] ids)
    {
        if (stream.IsGridded && stream.KnowsPoints)
        {
            throw new InputException("a total is of stations, and this is a grid. Take the mean with area().");
        }

        int[] points =
            ids.Length > 0
                ? OfStations(name, input, stream, ids).Points
                : [.. Enumerable.Range(0, stream.Target.Count)];
        VariableLayout mean = LayoutOf(name, input, "");
        VariableLayout total = mean with
        {
            Quantity = mean.Quantity with { Upper = null, HasMassAtLower = input.Quantity.HasMassAtLower },
            Title = $"total of {input.Name} over {(ids.Length > 0 ? Text.Some(ids) : "all stations")}",
        };
        return new(total, input.Name, stream.Domain, points, needsAll: true) { Factor = points.Length };
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        if (!members.TryGetValue(input, out float[]? all))
        {
            return null;
        }

        var means = new float[all.Length];
        Array.Fill(means, float.NaN);
        for (int first = 0; first < all.Length; first += domain.Count)
        {
            float mean = MeanOf(all.AsSpan(first));
            foreach (int point in points)
            {
                means[first + point] = mean;
            }
        }

        return means;
    }

    private static double Eastwards(double from, double to) => ((to - from) % 360 + 360) % 360;

    private static VariableLayout LayoutOf(string name, VariableLayout input, string where)
    {
        if (input.Variable is { IsAngle: true })
        {
            throw new InputException("directions have no such mean. Take those of u10 and v10.");
        }

        VariableLayout mean = Unlisted(input, name, input.Quantity.Units, $"mean of {input.Name} over {where}");
        return mean with { Type = mean.Type with { Statistic = input.Type.Statistic }, Times = input.Times };
    }

    private float MeanOf(ReadOnlySpan<float> member)
    {
        ReadOnlySpan<float> areas = domain.Areas.Span;
        double sum = 0;
        double total = 0;
        foreach (int point in points)
        {
            if (needsAll || !float.IsNaN(member[point]))
            {
                sum += (double)areas[point] * member[point];
                total += areas[point];
            }
        }

        return (float)(Factor * sum / total);
    }
}
