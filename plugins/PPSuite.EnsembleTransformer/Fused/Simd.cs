using System.Runtime.Intrinsics;

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// What the kernels need of a vector. <c>Vector&lt;T&gt;</c> stays at 256 bits even where 512 are quicker.
/// </summary>
internal unsafe interface ISimd<T>
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract T All(float value);

    static abstract T Load(float* from);

    static abstract void Store(T value, float* to);

    static abstract T AddProduct(T sum, T left, T right);

    static abstract T Max(T left, T right);

    static abstract float Sum(T value);
}

internal readonly unsafe struct Simd256 : ISimd<Vector256<float>>
{
    public static int Count => Vector256<float>.Count;

    public static Vector256<float> All(float value) => Vector256.Create(value);

    public static Vector256<float> Load(float* from) => Vector256.Load(from);

    public static void Store(Vector256<float> value, float* to) => value.Store(to);

    public static Vector256<float> AddProduct(Vector256<float> sum, Vector256<float> left, Vector256<float> right) =>
        Vector256.MultiplyAddEstimate(left, right, sum);

    public static Vector256<float> Max(Vector256<float> left, Vector256<float> right) =>
        Vector256.MaxNative(left, right);

    public static float Sum(Vector256<float> value) => Vector256.Sum(value);
}

internal readonly unsafe struct Simd512 : ISimd<Vector512<float>>
{
    public static int Count => Vector512<float>.Count;

    public static Vector512<float> All(float value) => Vector512.Create(value);

    public static Vector512<float> Load(float* from) => Vector512.Load(from);

    public static void Store(Vector512<float> value, float* to) => value.Store(to);

    public static Vector512<float> AddProduct(Vector512<float> sum, Vector512<float> left, Vector512<float> right) =>
        Vector512.MultiplyAddEstimate(left, right, sum);

    public static Vector512<float> Max(Vector512<float> left, Vector512<float> right) =>
        Vector512.MaxNative(left, right);

    public static float Sum(Vector512<float> value) => Vector512.Sum(value);
}
