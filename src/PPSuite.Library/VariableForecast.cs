using System.Runtime.InteropServices;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite;

/// <summary>
/// One variable or event of a <see cref="CalibratedForecast"/>. Each method gives a new array on (reference time, lead,
/// point), in which NaN is missing. What <see cref="ProductSettings"/> did not ask for is an
/// <see cref="InputException"/>.
/// </summary>
public sealed class VariableForecast
{
    private readonly KeptProduct _product;
    private readonly VariableLayout _variable;

    internal VariableForecast(KeptProduct product, VariableLayout variable)
    {
        _product = product;
        _variable = variable;
    }

    /// <summary>Such as t2m.</summary>
    public string Name => _variable.Name;

    /// <summary>Those of its values and thresholds.</summary>
    public string Units => Formats.Variables.Units.Spelling(_variable.ProductUnits ?? _variable.Quantity.Units);

    /// <summary>The quantile at a level between 0 and 100.</summary>
    public float[,,] Percentile(double level) => Layer(Role.Percentile, level, "Percentiles");

    /// <summary>The probability of exceeding a threshold, from 0 to 1.</summary>
    public float[,,] ProbabilityAbove(double threshold) => Layer(Role.ProbabilityAbove, threshold, "Thresholds");

    /// <summary>The probability of an event, from 0 to 1.</summary>
    public float[,,] Probability() => Layer(Role.Event, label: 0, "Events");

    /// <summary>The probability of one of its categories, such as snow of ptype, from 0 to 1.</summary>
    public float[,,] Probability(string category)
    {
        Formats.Variables.Category[] all = _variable.Variable?.Categories ?? [];
        return Array.Find(all, each => each.Name == category) is { } known
            ? Layer(Role.Category, known.Code, "Derive")
            : throw new InputException(
                $"{Name} has no category {Text.Quote(category)}. It has: {Text.Some(all.Select(each => each.Name))}."
            );
    }

    /// <summary>The mean of the distribution.</summary>
    public float[,,] Mean() => Layer(Role.Mean, label: 0, "Moments");

    /// <summary>The standard deviation of the distribution.</summary>
    public float[,,] Spread() => Layer(Role.Spread, label: 0, "Moments");

    /// <summary>The coherent members, on (reference time, lead, member, point).</summary>
    public float[,,,] Members()
    {
        int part = PartOf(Role.Member, "Members");
        Layout layout = _product.Layout;
        int members = _variable.Parts[part].Labels.Length;
        var values = new float[layout.Cycles.Length, layout.Leads.Length, members, layout.Target.Count];
        Fill(MemoryMarshal.CreateSpan(ref values[0, 0, 0, 0], values.Length), part, first: 0, members);
        return values;
    }

    private int PartOf(Role role, string setting) =>
        Array.FindIndex(_variable.Parts, part => part.Role == role) is >= 0 and var index
            ? index
            : throw new InputException($"That was not made of {Name}. Ask for it with ProductSettings.{setting}.");

    private float[,,] Layer(Role role, double label, string setting)
    {
        int part = PartOf(role, setting);
        double[] labels = _variable.Parts[part].Labels;
        int layer = Array.IndexOf(labels, label);
        if (layer < 0)
        {
            throw new InputException(
                $"{Name} has {Text.Some(labels)}, and not {label}. Add it to ProductSettings.{setting}."
            );
        }

        Layout layout = _product.Layout;
        var values = new float[layout.Cycles.Length, layout.Leads.Length, layout.Target.Count];
        Fill(MemoryMarshal.CreateSpan(ref values[0, 0, 0], values.Length), part, layer, layers: 1);
        return values;
    }

    private void Fill(Span<float> values, int part, int first, int layers)
    {
        Layout layout = _product.Layout;
        TimeSpan[] leads = layout.Leads;
        int points = layout.Target.Count;
        values.Fill(float.NaN);
        foreach (Slice slice in _product.Slices)
        {
            int lead = Array.BinarySearch(leads, slice.Lead);
            if (lead >= 0 && slice.Parts.TryGetValue(Name, out float[][]? parts) && parts[part].Length > 0)
            {
                int time = Array.BinarySearch(layout.Cycles, slice.Cycle) * leads.Length + lead;
                parts[part].AsSpan(first * points, layers * points).CopyTo(values[(time * layers * points)..]);
            }
        }
    }
}
