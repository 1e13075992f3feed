using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PPSuite.Statistics;

/// <summary>
/// The scale on which a quantity is modelled: itself, or the square root of its distance from the lower bound.
/// </summary>
public sealed record WorkingScale(Quantity Quantity, bool SquareRoot)
{
    private readonly float _lower = (float)(Quantity.Lower ?? double.NegativeInfinity);
    private readonly float _upper = (float)(Quantity.Upper ?? double.PositiveInfinity);

    /// <summary>The lower bound on this scale; negative infinity where there is none.</summary>
    public float Lower => SquareRoot ? 0 : _lower;

    /// <summary>Plain for temperature, truncated for wind, censored for precipitation.</summary>
    public Bounding UsualBounding =>
        Quantity switch
        {
            { Lower: null } => Bounding.Plain,
            { HasMassAtLower: true } => Bounding.Censored,
            _ => Bounding.Truncated,
        };

    public Family UsualFamily => SquareRoot ? Family.Logistic : Family.Normal;

    /// <summary>Square roots for amounts such as precipitation; otherwise the quantity itself.</summary>
    public static WorkingScale For(Quantity quantity) =>
        new(quantity, quantity is { HasMassAtLower: true, Lower: not null, Upper: null });

    public float Forward(float value) =>
        SquareRoot ? MathF.Sqrt(MathF.Max(value - _lower, 0)) : MathF.Max(value, _lower);

    /// <summary>Returns to the quantity's units, within its bounds.</summary>
    public float Back(float value)
    {
        if (!SquareRoot)
        {
            return MathF.Min(MathF.Max(value, _lower), _upper);
        }

        float root = MathF.Max(value, 0);
        return MathF.Min(_lower + root * root, _upper);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Vector<float> Forward(Vector<float> values) =>
        SquareRoot
            ? Vector.SquareRoot(Vector.Max(values - new Vector<float>(_lower), Vector<float>.Zero))
            : Vector.Max(values, new(_lower));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Vector<float> Back(Vector<float> values)
    {
        Vector<float> within = Vector.Max(values, new(Lower));
        return Vector.Min(SquareRoot ? new Vector<float>(_lower) + within * within : within, new(_upper));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void BackInPlace(Span<float> values)
    {
        foreach (ref Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            some = Back(some);
        }

        foreach (ref float value in values[^(values.Length % Vector<float>.Count)..])
        {
            value = Back(value);
        }
    }
}
