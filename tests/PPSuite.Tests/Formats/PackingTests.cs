using System.Buffers.Binary;
using PPSuite.Formats.Grib;
using PPSuite.Formats.Messages;

namespace PPSuite.Tests;

public class PackingTests
{
    [Fact]
    public void PackAndUnpack_AgreeWithEcCodes_AndWithThePointwisePath() =>
        CsCheck
            .Gen.Select(CsCheck.Gen.Int[2, 200], CsCheck.Gen.Int[-6, 6], CsCheck.Gen.Int)
            .Check(100, drawn =>
            {
                int count = drawn.Item1;
                double size = Math.Pow(10, drawn.Item2);
                Random random = new(drawn.Item3);
                float[] values =
                [
                    .. Enumerable.Range(0, count).Select(_ => (float)(size * (random.NextDouble() - 0.3))),
                ];
                float[] whole = new float[count];
                float[] pointwise = new float[count];
                using CodesHandle sample = CodesHandle.FromSample("GRIB2");
                sample["Ni"] = count;
                sample["Nj"] = 1;
                sample["bitsPerValue"] = 16;
                sample.Set("values", [.. Enumerable.Range(0, count).Select(i => (double)i)]);
                byte[][] sections = Grib2Sections.Split(sample.Message.ToArray());
                Assert.True(Packing.TryPack(values, sections[5], sections[7].AsSpan(5)));
                using CodesHandle message = CodesHandle.Of(Grib2Sections.Join(sections));
                var packing = new Packing(
                    BinaryPrimitives.ReadSingleBigEndian(sections[5].AsSpan(11)),
                    Math.ScaleB(1, (int)message["binaryScaleFactor"]),
                    16,
                    IsSimple: true
                );
                byte[] data = [.. sections[7][5..], .. new byte[8]];
                packing.Unpack(data, null, whole);
                packing.Unpack(data, [.. Enumerable.Range(0, count)], pointwise);
                Near.Equal(values.Select(value => (double)value), message.Numbers("values"), size / 60_000);
                Assert.Equal(message.Numbers("values").Select(value => (float)value), whole);
                Assert.Equal(whole, pointwise);
                values[random.Next(count)] = float.NaN;
                Assert.False(Packing.TryPack(values, sections[5], data));
            });
}
