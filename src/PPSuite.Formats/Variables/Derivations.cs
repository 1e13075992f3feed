using System.Numerics.Tensors;

namespace PPSuite.Formats.Variables;

/// <summary>
/// One way to work out a variable from others at the same time and place, in the units in which they are held.
/// </summary>
internal sealed record Recipe(string Gives, string[] Inputs, Recipe.Formula Of)
{
    public delegate float Formula(ReadOnlySpan<float> inputs);
}

/// <summary>
/// How forecasts and observations that lack a variable give it. The first recipe whose inputs are all there is used.
/// </summary>
internal static class Derivations
{
    private static readonly Recipe[] Known =
    [
        new("d2m", ["sh2", "sp"], air => Humidity.DewPoint(Humidity.FromSpecific(air[0], air[1]))),
        new("d2m", ["mr2", "sp"], air => Humidity.DewPoint(Humidity.FromMixingRatio(air[0], air[1]))),
        new("d2m", ["t2m", "r2"], air => Humidity.DewPoint(Math.Min(air[1], 1) * Humidity.Saturation(air[0]))),
        new("r2", ["t2m", "d2m"], air => (float)Math.Min(Humidity.Saturation(air[1]) / Humidity.Saturation(air[0]), 1)),
        new("tp", ["cp", "lsp"], TensorPrimitives.Sum),
        new("tp", ["rain_gsp", "rain_con", "snow_gsp", "snow_con"], TensorPrimitives.Sum),
    ];

    public static IEnumerable<Recipe> For(Variable variable, VariableTable table) =>
        variable.Components.Length == 2
            ? OfWind(variable, table)
            : Known.Where(recipe => recipe.Gives == variable.Name);

    /// <summary>
    /// Some names, and after them what each can be made from if it is not among <paramref name="offered"/>. An extreme
    /// can be made from the instants within its window.
    /// </summary>
    public static string[] WithInputs(IReadOnlyList<string> names, Variable[] offered, VariableTable table)
    {
        List<string> all = [.. names];
        foreach (
            Variable lacking in names.Select(name => table.Parse(name)?.Variable).OfType<Variable>().Except(offered)
        )
        {
            all.AddRange(
                For(lacking, table).SelectMany(recipe => recipe.Inputs).Where(input => !table[input].IsIngredient)
            );
            if (lacking.ExtremeOf is { } instants)
            {
                all.Add(instants);
            }
        }

        return [.. all.Distinct()];
    }

    private static Recipe[] OfWind(Variable wanted, VariableTable table)
    {
        if (!wanted.IsWindComponent)
        {
            return
            [
                new(
                    wanted.Name,
                    wanted.Components,
                    wanted.IsAngle ? wind => Winds.Direction(wind[0], wind[1]) : wind => float.Hypot(wind[0], wind[1])
                ),
            ];
        }

        bool isEastward = wanted.Name == wanted.Components[0];
        return
            (table.WholeOf(wanted, isAngle: false), table.WholeOf(wanted, isAngle: true)) is ({ } speed, { } direction)
            ? [new(wanted.Name, [speed.Name, direction.Name], wind => Winds.Component(wind[0], wind[1], isEastward))]
            : [];
    }
}
