using System.Numerics.Tensors;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>Each member's value, less the one that it had some time before.</summary>
internal sealed class ChangeOverTime(VariableLayout layout, string input, TimeSpan length) : Derivation(layout, input)
{
    private readonly Dictionary<FieldTime, float[]> _kept = [];

    public override Reach Reach => new(length);

    public static ChangeOverTime Of(string name, VariableLayout input, TimeWindow window)
    {
        if (window.Zone is not null || input.Variable is { IsAngle: true })
        {
            throw new InputException(
                "a change is over a length of time, and of no direction. Write it as change(msl, 3h)."
            );
        }

        TimeSpan[] leads = Array.FindAll(input.Times.Leads, lead => input.Times.Has(lead - window.Length));
        if (leads.Length == 0)
        {
            throw new InputException(
                $"no two leads of {input.Name} ({Text.Some(input.Times.Leads.Select(Text.Hours))} h) are {window} "
                    + "apart. Choose a length that fits them."
            );
        }

        string units = input.Quantity.Units == "K" ? Units.Delta + "K" : input.Quantity.Units;
        VariableLayout layout = Unlisted(input, name, units, $"change of {input.Name} in {window}");
        return new(layout with { Times = TimeAxis.Of(leads, length: null) }, input.Name, window.Length);
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        foreach (
            FieldTime old in _kept
                .Keys.Where(kept => kept.Cycle != time.Cycle || kept.Lead < time.Lead - length)
                .ToArray()
        )
        {
            _kept.Remove(old);
        }

        if (!members.TryGetValue(input, out float[]? latest))
        {
            return null;
        }

        _kept[time] = [.. latest];
        if (!_kept.Remove(time with { Lead = time.Lead - length }, out float[]? earlier))
        {
            return null;
        }

        TensorPrimitives.Subtract(latest, earlier, earlier);
        return earlier;
    }
}
