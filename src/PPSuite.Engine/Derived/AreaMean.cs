using System.Globalization;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Forecasting;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Derived;

/// <summary>Each member's mean over some points, weighted by area. It stands at each of those points.</summary>
internal sealed class AreaMean(Frame frame, string input, int[] points, bool needsAll) : Derivation(frame, input)
{
    /// <summary>It is over the points that have a forecast.</summary>
    public static AreaMean OfBox(string name, Frame input, string[] edges)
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
            .. Enumerable.Range(0, input.Target.Count).Where(point => IsWithin(input.Domain.PositionOf(point))),
        ];
        if (points.Length == 0)
        {
            throw new InputException(
                $"{name}: no point of [{input.Target.Description}] lies within {Text.Some(edges)}. Give south, "
                    + "west, north and east in degrees."
            );
        }

        return new(
            FrameOf(name, input, box.Length == 0 ? "all points" : $"the box {Text.Some(edges)}"),
            input.Quantity.Name,
            points,
            needsAll: false
        );
    }

    /// <summary>It is missing where any of them is.</summary>
    public static AreaMean OfStations(string name, Frame input, string[] ids)
    {
        int PointOf(string id) =>
            (input.Target as StationSet)?.IndexOf(new(id)) is >= 0 and int point
                ? point
                : throw new InputException(
                    $"{name}: there is no station {Text.Quote(id)} in [{input.Target.Description}]. Name those of "
                        + "the product."
                );
        return new(
            FrameOf(name, input, Text.Some(ids)),
            input.Quantity.Name,
            [.. ids.Select(PointOf).Distinct()],
            needsAll: true
        );
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        if (!members.TryGetValue(input, out float[]? all))
        {
            return null;
        }

        var means = new float[all.Length];
        Array.Fill(means, float.NaN);
        for (int first = 0; first < all.Length; first += Frame.Target.Count)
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

    private static Frame FrameOf(string name, Frame input, string where)
    {
        if (input.Variable is { IsAngle: true })
        {
            throw new InputException($"{name}: directions have no such mean. Take those of u10 and v10.");
        }

        Frame frame = Unlisted(input, name, input.Quantity.Units, $"mean of {input.Quantity.Name} over {where}");
        return frame with { Type = frame.Type with { Statistic = input.Type.Statistic }, Windows = input.Windows };
    }

    private float MeanOf(ReadOnlySpan<float> member)
    {
        ReadOnlySpan<float> areas = Frame.Domain.Areas.Span;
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

        return (float)(sum / total);
    }
}
