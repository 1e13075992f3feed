using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Engine.Corrections;

/// <summary>How far a station's departure reaches.</summary>
/// <param name="Kilometres">The scale of distance.</param>
/// <param name="Metres">The scale of height.</param>
/// <param name="Land">The scale of land fraction.</param>
/// <param name="Noise">The variance that is a station's alone, over the variance that it shares.</param>
/// <param name="IsSmooth">True for (1 + d) exp(-d) in distance, and false for exp(-d).</param>
internal sealed record Kernel(double Kilometres, double Metres, double Land, double Noise, bool IsSmooth = false)
{
    /// <summary>The values of FMI's operational correction.</summary>
    public static readonly Kernel Prior = new(30, 200, 0.5, 0.1);

    /// <summary>Beyond this many scales, either form is below half a per cent.</summary>
    private const double ScalesOfReach = 7.5;

    [JsonIgnore]
    public float Reach => (float)(ScalesOfReach * Kilometres);

    /// <summary>
    /// A height or a land fraction that is not known does not count. The arrays are whole vectors long.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlations(Site site, Sites others, Span<float> into)
    {
        for (int at = 0; at < into.Length; at += V.Count)
        {
            V distance = Vector.SquareRoot(others.SquaredDistances(site, at)) / (float)Kilometres;
            V climb = Vector.Abs(new V(others.Heights, at) - new V(site.Height)) / (float)Metres;
            V coast = Vector.Abs(new V(others.Land, at) - new V(site.Land)) / (float)Land;
            V exponent = distance + (Vector.IsFinite(climb) & climb) + (Vector.IsFinite(coast) & coast);
            V correlation = Vector.Exp(-Vector.MinNative(exponent, new(30))) * (IsSmooth ? V.One + distance : V.One);
            Vector
                .ConditionalSelect(Vector.LessThan(distance, new((float)ScalesOfReach)), correlation, V.Zero)
                .CopyTo(into[at..]);
        }
    }
}
