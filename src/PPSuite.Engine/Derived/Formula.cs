using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>A variable of the table, from two others at the same place and time.</summary>
internal sealed class Formula(VariableLayout layout, string first, string second, Func<float, float, float> apply)
    : Derivation(layout, first, second)
{
    private static readonly Dictionary<string, (string First, string Second, Func<float, float, float> Apply)> Known =
        new()
        {
            ["r2"] = ("t2m", "d2m", Comfort.Humidity),
            ["wind_chill"] = ("t2m", "si10", Comfort.WindChill),
            ["heat_index"] = ("t2m", "r2", Comfort.HeatIndex),
        };

    public static IEnumerable<string> Names => Known.Keys;

    public static string[] InputsOf(string name, DerivedVariables known)
    {
        (string first, string second, _) = RecipeOf(name, known);
        return [first, second];
    }

    /// <summary><paramref name="name"/> is one of <see cref="Names"/>, or a direction.</summary>
    public static Formula Of(string name, DerivedVariables known)
    {
        (string first, string second, Func<float, float, float> apply) = RecipeOf(name, known);
        Variable variable = known.Table.Parse(name)!.Variable;
        VariableLayout like = known[first];
        VariableLayout layout = like with
        {
            Quantity = new VariableName(variable).Quantity,
            Type = new(variable.Name, variable.Title, like.Type.Level, Statistic.Instant, variable.Units, variable),
        };
        return new(layout, first, known[second].Name, apply);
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

    private static (string First, string Second, Func<float, float, float> Apply) RecipeOf(
        string name,
        DerivedVariables known
    )
    {
        if (known.Table.Parse(name)?.Variable is { IsAngle: true, Components: [var east, var north] })
        {
            return (east, north, Winds.Direction);
        }

        if (name == "heat_index" && !known.Has("r2"))
        {
            return ("t2m", "d2m", (air, dew) => Comfort.HeatIndex(air, Comfort.Humidity(air, dew)));
        }

        return Known[name];
    }
}
