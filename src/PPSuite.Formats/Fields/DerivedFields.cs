using System.Numerics.Tensors;

namespace PPSuite.Formats;

/// <summary>A field in the units in which it is held, checked against what is physically possible.</summary>
internal sealed class ConvertedField(Field inner, Conversion conversion, Variable? plausible, Action<string> warn, double[]? labels = null)
    : Field(inner.Type, inner.Time, inner.Geometry, labels ?? inner.Labels)
{
    public override string Source => inner.Source;

    public override double Precision => inner.Precision * conversion.Factor;

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        inner.Read(layer, points, into);
        conversion.Apply(into);
        (double least, double most) = plausible is null ? (float.MinValue, float.MaxValue) : (plausible.Range[0], plausible.Range[1]);
        if (!into.IsEmpty && (TensorPrimitives.MinNumber<float>(into) < least || TensorPrimitives.MaxNumber<float>(into) > most))
        {
            Reject(into, least, most);
        }
    }

    private void Reject(Span<float> values, double least, double most)
    {
        (int present, int wrong, float example) = (0, 0, 0);
        foreach (ref float value in values)
        {
            present += float.IsNaN(value) ? 0 : 1;
            if (value < least || value > most)
            {
                (wrong, example, value) = (wrong + 1, value, float.NaN);
            }
        }

        // Marks such as -999 are gaps. Other impossible values, if they are many, mean that the units are wrong.
        double stored = (example - conversion.Offset) / conversion.Factor;
        string found = $"{Source}: {Type.OwnName} is labelled '{Type.Units}' but has values such as {stored:G6}, which cannot be {plausible?.Title ?? "real"}";
        if (wrong > 0.3 * present && float.IsFinite(example) && Math.Abs(stored) < 1e19 && !NumberReader.IsSentinel(Math.Round(stored, 1)))
        {
            throw new InputException($"{found}. State the true units, as in --forecast-units degC or --observation-units degC.");
        }

        warn($"{found}. They are taken as missing.");
    }
}

/// <summary>The layers of several fields as one, in order of label. Layers that repeat must agree.</summary>
internal sealed class MergedField : Field
{
    private readonly (Field Field, int Layer)[][] _layers;

    private MergedField(Field first, IGrouping<double, (Field Field, int Layer)>[] layers)
        : base(first.Type, first.Time, first.Geometry, [.. layers.Select(layer => layer.Key)]) => _layers = [.. layers.Select(layer => layer.ToArray())];

    public override string Source => _layers[0][0].Field.Source;

    public override double Precision => _layers.Max(layer => layer[0].Field.Precision);

    public static Field Of(IReadOnlyList<Field> fields) => fields.Count == 1 && IsAscending(fields[0].Labels)
        ? fields[0]
        : new MergedField(fields[0], [.. fields.SelectMany(field => field.Labels.Select((_, layer) => (field, layer))).GroupBy(part => part.field.Labels[part.layer]).OrderBy(group => group.Key)]);

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        (Field first, int index) = _layers[layer][0];
        first.Read(index, points, into);
        foreach ((Field repeat, int repeatIndex) in _layers[layer].AsSpan(1))
        {
            var other = new float[into.Length];
            repeat.Read(repeatIndex, points, other);
            double tolerance = first.Precision + repeat.Precision;
            for (int i = 0; i < other.Length; i++)
            {
                if (Math.Abs(into[i] - other[i]) > tolerance + 1e-6 * Math.Abs(other[i]))
                {
                    throw new InputException($"{Type.OwnName} of {Time}, member {Labels[layer]}, is there twice with different values: in {first.Source} and in {repeat.Source}. "
                        + "Leave one file out, or select by GRIB keys, as in --variable shortName=2t:dataType=pf.");
                }

                into[i] = float.IsNaN(into[i]) ? other[i] : into[i];
            }
        }
    }

    private static bool IsAscending(double[] labels)
    {
        int i = 1;
        while (i < labels.Length && labels[i - 1] < labels[i])
        {
            i++;
        }

        return i >= labels.Length;
    }
}

/// <summary>Works out each value from the same member and point of other fields.</summary>
internal sealed class CombinedField(FieldType type, FieldTime time, Field[] parts, CombinedField.Combine combine)
    : Field(type, time, parts[0].Geometry, [.. parts[0].Labels.Where(label => parts.All(part => part.Labels.Contains(label)))])
{
    public delegate float Combine(ReadOnlySpan<float> values, int point);

    public override string Source => parts[0].Source;

    public override double Precision => parts.Sum(part => part.Precision);

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        var read = new float[parts.Length][];
        for (int part = 0; part < parts.Length; part++)
        {
            parts[part].Read(Array.IndexOf(parts[part].Labels, Labels[layer]), points, read[part] = new float[into.Length]);
        }

        var values = new float[parts.Length];
        for (int i = 0; i < into.Length; i++)
        {
            for (int part = 0; part < parts.Length; part++)
            {
                values[part] = read[part][i];
            }

            into[i] = combine(values, points?[i] ?? i);
        }
    }
}
