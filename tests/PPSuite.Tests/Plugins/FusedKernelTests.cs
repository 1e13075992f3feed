using System.Runtime.Intrinsics;
using PPSuite.EnsembleTransformer;

namespace PPSuite.Tests;

public class FusedKernelTests
{
    [Fact]
    public void Halves_KeepThreeDigits_OfWhatAReluGives()
    {
        var random = new Random(1);
        float[] values =
        [
            .. Enumerable.Range(0, 640).Select(at => at % 5 == 0 ? 0 : MathF.Pow(10, 8 * random.NextSingle() - 4)),
        ];
        var packed = new ushort[values.Length];
        var back = new float[values.Length];
        Halves.Pack(values, packed);
        Halves.Unpack(packed, back);

        Assert.All(values.Zip(back), pair => Assert.Equal(pair.First, pair.Second, 4e-5 + 2.5e-4 * pair.First));
    }

    [Fact]
    public void Products_AreThePlainSums_AtBothWidths()
    {
        AssertPlainSums<Simd256, Vector256<float>>();
        AssertPlainSums<Simd512, Vector512<float>>();
    }

    private static void AssertPlainSums<TSimd, T>()
        where TSimd : ISimd<T>
        where T : unmanaged
    {
        const int Inputs = 7;
        const int Outputs = 5;
        const int Length = 2 * Kernels.Block;
        var random = new Random(1);
        float[] Some(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextSingle() - 0.5f)];
        float[][] inputs = [.. Enumerable.Range(0, Inputs).Select(_ => Some(Length))];
        float[] weights = Some(Outputs * Inputs);
        float[] bias = Some(Outputs);
        var arena = new Arena();
        Rows source = arena.Take(Inputs, Length);
        Rows mixed = arena.Take(Outputs, Length);
        foreach ((int row, float[] values) in inputs.Index())
        {
            values.CopyTo(source.Span(row, Length));
        }

        var dots = new float[Outputs * Inputs];
        Products<TSimd, T>.Mix(
            weights,
            source,
            source.Offsets(Inputs),
            mixed,
            Length,
            start: source,
            bias,
            rectifies: true
        );
        Products<TSimd, T>.Dots(mixed, source, source.Offsets(Inputs), Length, dots);

        for (int row = 0; row < Outputs; row++)
        {
            float SumAt(int at) => inputs.Select((values, k) => weights[row * Inputs + k] * values[at]).Sum();
            float[] wanted = [.. inputs[row].Select((start, at) => Math.Max(start + bias[row] + SumAt(at), 0))];
            Near.Equal(wanted, mixed.Span(row, Length).ToArray(), 1e-5);
            Near.Equal(
                inputs.Select(values => values.Zip(wanted, (a, b) => a * b).Sum()),
                dots[(row * Inputs)..((row + 1) * Inputs)],
                1e-4
            );
        }

        GC.KeepAlive(arena);
    }
}
