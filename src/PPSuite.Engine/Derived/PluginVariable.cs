using PPSuite.Engine.Formulas;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>A variable that a plugin works out, a member at a time.</summary>
internal sealed class PluginVariable(VariableLayout layout, string[] inputs, IDerivedVariable plugin, Domain domain)
    : Derivation(layout, inputs)
{
    private PluginBuild _build = null!;

    /// <summary>From the units that the plugin states to those in which values are held.</summary>
    private Conversion _toHeld;

    public override IEnumerable<Note> Notes => [new PluginsUsed([$"{_build}"])];

    public static PluginVariable Of(
        IDerivedVariable plugin,
        PluginBuild build,
        Operand[] inputs,
        DerivedVariables known
    )
    {
        Quantity own = plugin.Quantity;
        VariableLayout[] converted =
        [
            .. plugin.Inputs.Zip(inputs, (wanted, operand) =>
                known.VariableOf(
                    operand.Kind == OperandKind.Number ? UnitRules.ValueIn(operand, wanted.Units) : operand,
                    $"{wanted.Name} for {own.Name}"
                )
            ),
        ];
        VariableLayout like = Pointwise.Common(converted);
        if (like.IsOnRegions)
        {
            throw new InputException(
                $"{own.Name} works on points, and {like.Name} is of regions. Derive it from variables of points."
            );
        }

        string held = Units.Held(own.Units);
        Conversion toHeld = Units.Between(own.Units, held)!.Value;
        double? InHeldUnits(double? bound) => bound is { } known ? toHeld.Apply(known) : null;
        VariableLayout layout = Unlisted(
            like,
            known.FreeName($"{own.Name} of {build.Name}"),
            held,
            $"{own.Name}, by the plugin {build.Name}"
        );
        Quantity quantity = own with
        {
            Name = layout.Name,
            Units = held,
            Lower = InHeldUnits(own.Lower),
            Upper = InHeldUnits(own.Upper),
        };
        return new(
            layout with
            {
                Quantity = quantity,
            },
            Array.ConvertAll(converted, input => input.Name),
            plugin,
            known.Layout.Domain
        )
        {
            _build = build,
            _toHeld = toHeld,
        };
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        if (!Inputs.All(members.ContainsKey))
        {
            return null;
        }

        var values = new float[members[Inputs[0]].Length];
        Array.Fill(values, float.NaN);
        for (int first = 0; first < values.Length; first += domain.Count)
        {
            ReadOnlyMemory<float>[] fields = [.. Inputs.Select(input => members[input].AsMemory(first, domain.Count))];
            try
            {
                plugin.Derive(time.Valid!.Value, domain, fields, values.AsSpan(first, domain.Count));
            }
            catch (Exception error)
            {
                throw Fault(time, $"threw {error.GetType().Name}: {error.Message}");
            }
        }

        if (Array.Exists(values, float.IsInfinity))
        {
            throw Fault(time, "gave an infinite value.");
        }

        _toHeld.Apply(values);
        return Layout.Quantity.ClipAll(values);
    }

    /// <summary>It is the trouble of the products that use it, and no reason for another method.</summary>
    private InputException Fault(FieldTime time, string what) =>
        new($"{Name}, at {time}, {what} Mend the plugin, or leave the variable out.");
}
