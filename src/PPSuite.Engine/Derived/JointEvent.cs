using System.Numerics.Tensors;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>1 for each member in which an event happens, and 0 for the others.</summary>
internal sealed class JointEvent(VariableLayout layout, Condition[][] alternatives)
    : Derivation(layout, [.. alternatives.SelectMany(all => all).Select(each => each.Variable).Distinct()])
{
    /// <summary><paramref name="toProduct"/> gives the units that a variable's limits are in.</summary>
    public static JointEvent Of(EventText text, DerivedVariables known, Func<Quantity, Conversion> toProduct)
    {
        Condition Held(Condition condition)
        {
            if (!known.Has(condition.Variable))
            {
                throw EventText.Mistake(
                    text.Text,
                    condition.Position,
                    "the product has no "
                        + $"{Text.Quote(condition.Variable)}.{Text.Suggest(condition.Variable, known.Layout.Names)} It "
                        + $"has {Text.Some(known.Layout.Names)}."
                );
            }

            VariableLayout input = known[condition.Variable];
            Conversion conversion = toProduct(input.Quantity);
            double limit = (condition.Limit - conversion.Offset) / conversion.Factor;
            if (input.Variable is { } variable && !variable.IsPlausible(limit))
            {
                throw EventText.Mistake(
                    text.Text,
                    condition.Position,
                    $"{condition.Limit} is no possible {variable.Title}. Limits are in the product's units: set "
                        + "them, as in --units t2m=degC."
                );
            }

            return condition with
            {
                Variable = input.Quantity.Name,
                Limit = limit,
            };
        }

        Condition[][] held = [.. text.Alternatives.Select(all => Array.ConvertAll(all, Held))];
        VariableLayout like = Unlisted(known[held[0][0].Variable], text.Name, "1", text.Text.Split('=', 2)[1].Trim());
        return new(like with { Type = like.Type with { Role = Role.Event } }, held);
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        if (!Inputs.All(members.ContainsKey))
        {
            return null;
        }

        // Both the least and the most of several values are missing if any is.
        var happens = new float[members[Inputs[0]].Length];
        var all = new float[happens.Length];
        foreach (Condition[] conditions in alternatives)
        {
            Array.Fill(all, 1);
            foreach (Condition condition in conditions)
            {
                float[] values = members[condition.Variable];
                for (int at = 0; at < all.Length; at++)
                {
                    all[at] = Math.Min(all[at], Truth(condition, values[at]));
                }
            }

            TensorPrimitives.Max(happens, all, happens);
        }

        return happens;
    }

    private static float Truth(Condition condition, float value)
    {
        if (float.IsNaN(value))
        {
            return value;
        }

        float limit = (float)condition.Limit;
        bool holds =
            value == limit ? condition.Operator.EndsWith('=') : value < limit == (condition.Operator[0] == '<');
        return holds ? 1 : 0;
    }
}
