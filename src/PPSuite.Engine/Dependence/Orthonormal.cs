using System.Numerics.Tensors;

namespace PPSuite.Engine.Dependence;

internal static class Orthonormal
{
    /// <summary>Less than this share of a vector is rounding.</summary>
    private const float LeastRemainder = 1e-4f;

    /// <summary>Gram and Schmidt's way, in place. A vector that those before it already span becomes zero.</summary>
    public static void Make(float[][] vectors)
    {
        foreach ((int index, float[] vector) in vectors.Index())
        {
            float whole = TensorPrimitives.Norm(vector);
            foreach (float[] earlier in vectors.AsSpan(0, index))
            {
                TensorPrimitives.MultiplyAdd(earlier, -TensorPrimitives.Dot(earlier, vector), vector, vector);
            }

            float remainder = TensorPrimitives.Norm(vector);
            TensorPrimitives.Multiply(vector, remainder > LeastRemainder * whole ? 1 / remainder : 0, vector);
        }
    }
}
