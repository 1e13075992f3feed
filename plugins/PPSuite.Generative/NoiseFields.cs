namespace PPSuite.Generative;

/// <summary>
/// Gaussian noise on any stations and leads, with a channel for each pairing of a scale in space and a scale in time.
/// The network learns how much of each to use, and so which stations and leads move together.
/// </summary>
internal static class NoiseFields
{
    public const int Channels = 12;
    private const int Waves = 24;
    private const double EarthRadius = 6371;
    private static readonly double[] Kilometres = [1000, 200, 40], Hours = [72, 10, 1.5];

    /// <summary>On (scale, station, wave): plane waves through the globe, whose random sums correlate as exp(-(distance / scale)² / 2).</summary>
    public static Tensor Basis(Domain domain)
    {
        var random = new Random(0);
        double[][] frequencies = [.. Enumerable.Range(0, Waves).Select(_ => Enumerable.Range(0, 3).Select(_ => Family.Normal.Quantile(0.001 + 0.998 * random.NextDouble())).ToArray())];
        float[] basis = [.. Kilometres.SelectMany(scale => Enumerable.Range(0, domain.Count).SelectMany(station => frequencies.SelectMany(frequency =>
        {
            ((double z, double ring), (double y, double x)) = (double.SinCosPi(domain.Latitudes.Span[station] / 180), double.SinCosPi(domain.Longitudes.Span[station] / 180));
            double phase = (frequency[0] * ring * x + frequency[1] * ring * y + frequency[2] * z) * EarthRadius / scale;
            (double sin, double cos) = Math.SinCos(double.IsNaN(phase) ? 0 : phase);
            return new[] { (float)(sin / Math.Sqrt(Waves)), (float)(cos / Math.Sqrt(Waves)) };
        })))];
        return tensor(basis, [Kilometres.Length, domain.Count, 2 * Waves]);
    }

    /// <summary>On (scale, lead, innovation): turns independent draws into a series that correlates as exp(-gap / scale).</summary>
    public static Tensor Memory(IReadOnlyList<TimeSpan> leads) => tensor([.. Hours.SelectMany(scale => leads.SelectMany((lead, row) => leads.Select((source, column) => column > row ? 0
        : (float)(Math.Exp(-(lead - source).TotalHours / scale) * (column == 0 ? 1 : Math.Sqrt(1 - Math.Exp(-2 * (source - leads[column - 1]).TotalHours / scale)))))))], [Hours.Length, leads.Count, leads.Count]);

    /// <summary>The amplitudes of the waves, on (scenario, scale, wave, time scale × lead). All stations of a scenario share them.</summary>
    public static Tensor Amplitudes(long scenarios, Tensor memory, Generator random) =>
        Series(scenarios * Kilometres.Length * 2 * Waves, memory, random).view(scenarios, Kilometres.Length, 2 * Waves, -1);

    /// <summary>On (scenario, station, lead, channel).</summary>
    public static Tensor At(Tensor amplitudes, Tensor basis, Tensor memory, Generator random)
    {
        (long scenarios, long stations, long leads) = (amplitudes.shape[0], basis.shape[1], memory.shape[1]);
        Tensor own = Series(scenarios * stations, memory, random).view(scenarios, 1, stations, -1);
        return cat([basis.matmul(amplitudes), own], 1).view(scenarios, -1, stations, Hours.Length, leads).permute(0, 2, 4, 1, 3).reshape(scenarios, stations, leads, Channels);
    }

    private static Tensor Series(long count, Tensor memory, Generator random) =>
        randn([Hours.Length, count, memory.shape[1]], generator: random).bmm(memory.transpose(1, 2)).transpose(0, 1).reshape(count, -1);
}
