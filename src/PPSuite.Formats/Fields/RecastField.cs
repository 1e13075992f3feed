using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>Another field's values under another type, time or labels, and perhaps times a factor.</summary>
internal sealed class RecastField(Field inner, FieldType type, FieldTime time, double[] labels, double factor = 1)
    : Field(type, time, inner.Geometry, labels)
{
    public override string Source => inner.Source;
    public override double Precision => inner.Precision * factor;
    public override int Perturbation => inner.Perturbation;

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        inner.Read(layer, points, into);
        new Conversion(factor).Apply(into);
    }

    public override bool HasKeys(IReadOnlyList<(string Key, string Value)> keys) => inner.HasKeys(keys);
}
