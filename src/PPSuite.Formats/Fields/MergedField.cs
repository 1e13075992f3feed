namespace PPSuite.Formats.Fields;

/// <summary>The layers of several fields as one, in order of label. Layers that repeat must agree.</summary>
internal sealed class MergedField : Field
{
    private readonly (Field Field, int Layer)[][] _layers;

    private MergedField(Field first, IGrouping<double, (Field Field, int Layer)>[] layers)
        : base(first.Type, first.Time, first.Geometry, [.. layers.Select(layer => layer.Key)]) =>
        _layers = [.. layers.Select(layer => layer.ToArray())];

    public override string Source => _layers[0][0].Field.Source;

    public override double Precision => _layers.Max(layer => layer[0].Field.Precision);

    public static Field Of(IReadOnlyList<Field> fields)
    {
        if (fields is [var only] && IsAscending(only.Labels))
        {
            return only;
        }

        IEnumerable<(Field Field, int Layer)> layers = fields.SelectMany(field =>
            field.Labels.Select((_, layer) => (field, layer))
        );
        return new MergedField(
            fields[0],
            [.. layers.GroupBy(each => each.Field.Labels[each.Layer]).OrderBy(group => group.Key)]
        );
    }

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
                    throw new InputException(
                        $"{Type.OwnName} of {Time}, member {Labels[layer]}, "
                            + $"is there twice with different values: in {first.Source} and in {repeat.Source}. "
                            + "Leave one file out, or select by GRIB keys, as in --variable shortName=2t:dataType=pf."
                    );
                }

                if (float.IsNaN(into[i]))
                {
                    into[i] = other[i];
                }
            }
        }
    }

    private static bool IsAscending(double[] labels)
    {
        for (int i = 1; i < labels.Length; i++)
        {
            if (!(labels[i - 1] < labels[i]))
            {
                return false;
            }
        }

        return true;
    }
}
