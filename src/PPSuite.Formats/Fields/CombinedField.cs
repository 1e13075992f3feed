namespace PPSuite.Formats.Fields;

/// <summary>Works out each value from the same member and point of other fields.</summary>
internal sealed class CombinedField(FieldType type, FieldTime time, Field[] parts, CombinedField.Combine combine)
    : Field(
        type,
        time,
        parts[0].Geometry,
        [.. parts[0].Labels.Where(label => parts.All(part => part.Labels.Contains(label)))]
    )
{
    public delegate float Combine(ReadOnlySpan<float> values, int point);

    public override string Source => parts[0].Source;

    public override double Precision => parts.Sum(part => part.Precision);

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        var read = new float[parts.Length][];
        for (int part = 0; part < parts.Length; part++)
        {
            read[part] = new float[into.Length];
            parts[part].Read(Array.IndexOf(parts[part].Labels, Labels[layer]), points, read[part]);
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
