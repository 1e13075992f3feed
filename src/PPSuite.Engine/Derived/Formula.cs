using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>A variable of the table, from two others at the same place and time.</summary>
internal sealed class Formula(Frame frame, string first, string second, Func<float, float, float> apply)
    : Derivation(frame, first, second)
{
    private static readonly Dictionary<string, (string First, string Second, Func<float, float, float> Apply)> Known =
        new()
        {
            ["r2"] = ("t2m", "d2m", Comfort.Humidity),
            ["wind_chill"] = ("t2m", "si10", Comfort.WindChill),
            ["heat_index"] = ("t2m", "r2", Comfort.HeatIndex),
        };

    public static IEnumerable<string> Names => Known.Keys;

    /// <summary>Null for a name that has no formula.</summary>
    public static Formula? Of(string name, DerivedVariables sheet)
    {
        if (sheet.Table.Parse(name)?.Variable is { IsAngle: true, Components: [var east, var north] } angle)
        {
            return Between(angle, east, north, Winds.Direction, sheet);
        }

        if (name == "heat_index" && !sheet.Has("r2"))
        {
            return Between(
                sheet.Table[name],
                "t2m",
                "d2m",
                (air, dew) => Comfort.HeatIndex(air, Comfort.Humidity(air, dew)),
                sheet
            );
        }

        return Known.TryGetValue(name, out var known)
            ? Between(sheet.Table[name], known.First, known.Second, known.Apply, sheet)
            : null;
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        if (!members.TryGetValue(first, out float[]? one) || !members.TryGetValue(second, out float[]? other))
        {
            return null;
        }

        var values = new float[one.Length];
        Blocks.ForEach(values.Length, (start, count) =>
        {
            for (int at = start; at < start + count; at++)
            {
                values[at] = float.IsNaN(one[at] + other[at]) ? float.NaN : apply(one[at], other[at]);
            }
        });
        return values;
    }

    private static Formula Between(
        Variable variable,
        string first,
        string second,
        Func<float, float, float> apply,
        DerivedVariables sheet
    )
    {
        Frame like = sheet[first];
        Frame frame = like with
        {
            Quantity = new VariableName(variable).Quantity,
            Type = new(variable.Name, variable.Title, like.Type.Level, Statistic.Instant, variable.Units, variable),
        };
        return new(frame, first, sheet[second].Quantity.Name, apply);
    }
}
