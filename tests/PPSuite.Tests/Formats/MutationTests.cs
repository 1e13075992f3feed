using System.Diagnostics;
using System.Text;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

/// <summary>
/// Seeded damage to a file of each layout that we parse. It is read or refused, within a cap on time and memory.
/// </summary>
public sealed class MutationTests : Workspace
{
    private const int Mutants = 60;
    private const long MostBytesAllocated = 300 << 20;

    /// <summary>Only a reader that never returns reaches it.</summary>
    private static readonly TimeSpan Cap = TimeSpan.FromSeconds(30);

    [Theory]
    [MemberData(nameof(ProducerTests.Layouts), MemberType = typeof(ProducerTests))]
    [Trait(Slow.Key, Slow.Value)]
    public async Task Observations(string layout)
    {
        (string name, string text, _, _) = ObservationSamples.All[layout];
        await Mutate(Write(name, text), $"observations ./{name} --out ./out.csv");
    }

    /// <summary>A file that is cut anywhere gives none but its own values, or says that something is wrong.</summary>
    [Theory]
    [MemberData(nameof(ProducerTests.Layouts), MemberType = typeof(ProducerTests))]
    [Trait(Slow.Key, Slow.Value)]
    public void CutObservations_GiveRightValuesOrAMessage(string layout)
    {
        (string name, string text, string options, _) = ObservationSamples.All[layout];
        string line = $"observations ./{name} {options} --out ./out.csv".Replace("  ", " ");
        HashSet<string> Values()
        {
            string[] headers = File.ReadLines(At("out.csv")).First().Split(',');
            return
            [
                .. Rows("out.csv")
                    .SelectMany(row =>
                        row.Index()
                            .Skip(2)
                            .Where(cell => cell.Item != "")
                            .Select(cell => $"{row[0]} {row[1]} {headers[cell.Index]} {cell.Item}")
                    ),
            ];
        }

        Write(name, text);
        string[] usual = Run(line).Errors.Split('\n');
        HashSet<string> whole = Values();
        for (int length = Math.Max(1, text.Length - Mutants); length < text.Length; length++)
        {
            Write(name, text[..length]);
            Outcome outcome = Try(line);
            bool hasMessage = outcome.Code == 2 || outcome.Errors.Split('\n').Except(usual).Any();
            Assert.True(
                hasMessage || Values().IsSubsetOf(whole),
                $"{text[..length]}\n{string.Join('\n', Values().Except(whole))}"
            );
        }
    }

    [Theory]
    [InlineData("station,lat,lon\nA,39°51'N,104-39W\n")]
    [InlineData("KXYZ;72;565;Somewhere;CO;United States;4;39-51N;104-39-00W;;;1640;;P\n")]
    [InlineData("KXYZ    :SOMEWHERE:CO: 5381:N39.8500:W104.6500:  -7:\n")]
    [InlineData("KXYZ     725650 SOMEWHERE                        CO US  3985 -10465  1640  0\n")]
    [InlineData("[{\"altitude\": 1640.0, \"latitude\": 39.85, \"longitude\": -104.65, \"wmo_id\": 3}]")]
    [InlineData("station,init,valid_time,t2m_m0 [K],t2m_m1 [K]\nA,2024-01-01 00:00,2024-01-01 06:00,281,282\n")]
    public Task StationsAndForecasts(string text) => Mutate(Write("a.txt", text), "inspect ./a.txt");

    [Theory]
    [InlineData(2, "t2m/.zarray")]
    [InlineData(2, "t2m/0.0.0")]
    [InlineData(2, "time/.zattrs")]
    [InlineData(3, "t2m/zarr.json")]
    [InlineData(3, "t2m/c/0/0/0")]
    public Task Zarr(int version, string key)
    {
        ZarrFixture.Write(At("f.zarr"), version);
        return Mutate(At($"f.zarr/{key}"), "extract --forecasts ./f.zarr --variable t2m --out ./out.csv");
    }

    [Fact]
    public Task ClassicNetCdf() =>
        Mutate(
            NetCdfFile(
                "a.nc",
                "dimensions: lat = 2; lon = 2; variables: float lat(lat); float lon(lon); float t2m(lat, lon); "
                    + "t2m:units = \"K\"; data: lat = 1, 2; lon = 1, 2; t2m = 280, 280, 280, 280;",
                "classic"
            ),
            "inspect ./a.nc"
        );

    /// <summary>Each is a process of its own, since a fault in native code would end this one.</summary>
    [Theory]
    [Trait(Slow.Key, Slow.Value)]
    [InlineData("grid_complex_spatial_differencing")]
    [InlineData("grid_jpeg")]
    [InlineData("grid_simple")]
    public async Task Grib(string packing)
    {
        const int FromPacking = 140;
        Write("plain.grib2", Message(T2m, Ramp()));
        Tool("grib_set", $"-r -s packingType={packing} ./plain.grib2 ./f.grib2");
        foreach (byte[] mutant in MutantsOf(File.ReadAllBytes(At("f.grib2")), FromPacking).Take(Mutants / 5))
        {
            Write("m.grib2", mutant);
            using Process process = Start(Executable, "extract --forecasts ./m.grib2 --variable t2m --out ./out.csv");
            string errors = await process.StandardError.ReadToEndAsync().WaitAsync(Cap);
            await process.WaitForExitAsync();
            Assert.True(process.ExitCode == 0 || (process.ExitCode == 2 && errors.Contains("m.grib2")), errors);
        }
    }

    private static IEnumerable<byte[]> MutantsOf(byte[] sound, int from = 0)
    {
        byte[] telling = [.. "09-.,;:\"\n /E"u8, 0, 255];
        var random = new Random(sound.Length);
        for (int i = 0; i < Mutants; i++)
        {
            int at = random.Next(from, sound.Length);
            byte other = telling[random.Next(telling.Length)];
            yield return (i % 6) switch
            {
                0 => sound[..at],
                1 => [.. sound[..at], .. "99999999999"u8, .. sound[at..]],
                2 => [.. sound[..at], .. sound[(at + 1)..]],
                _ => [.. sound[..at], other, .. sound[(at + 1)..]],
            };
        }
    }

    private async Task Mutate(string path, string line)
    {
        Run(line);
        foreach (byte[] mutant in MutantsOf(await File.ReadAllBytesAsync(path)))
        {
            await File.WriteAllBytesAsync(path, mutant);
            long before = GC.GetTotalAllocatedBytes();
            Outcome outcome = await Task.Run(() => Try(line)).WaitAsync(Cap);

            bool isRefused = outcome.Code == 2 && outcome.Errors.Contains(Folder);
            Assert.True(outcome.Code == 0 || isRefused, $"{outcome.Errors}\n{Encoding.Latin1.GetString(mutant)}");
            Assert.InRange(GC.GetTotalAllocatedBytes() - before, 0, MostBytesAllocated);
        }
    }
}
