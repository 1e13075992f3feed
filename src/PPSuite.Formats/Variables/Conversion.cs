using System.Numerics.Tensors;

namespace PPSuite.Formats.Variables;

/// <summary>A linear change of units.</summary>
internal readonly record struct Conversion(double Factor, double Offset = 0)
{
    public static readonly Conversion None = new(1);

    public double Apply(double value) => value * Factor + Offset;

    public void Apply(Span<float> values)
    {
        if (Offset != 0)
        {
            // In double precision, so that 0 degC is the same float however it was reached.
            foreach (ref float value in values)
            {
                value = (float)(value * Factor + Offset);
            }
        }
        else if (Factor != 1)
        {
            TensorPrimitives.Multiply(values, (float)Factor, values);
        }
    }
}
