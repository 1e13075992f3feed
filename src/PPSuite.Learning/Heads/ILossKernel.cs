using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>
/// A head's loss and gradient in one pass, for a vector of cases. It must agree with <see cref="Head.Loss"/> of
/// <see cref="Head.Parameters"/>.
/// </summary>
internal interface ILossKernel
{
    /// <returns>The loss. <paramref name="outputs"/> are replaced by its derivatives.</returns>
    V Differentiate(Span<V> outputs, V observed, V lower);
}
