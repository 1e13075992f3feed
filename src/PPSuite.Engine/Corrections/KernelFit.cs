using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Chooses a <see cref="Kernel"/> by how well it gives each station's values from those of the others.
/// </summary>
internal sealed class KernelFit
{
    private const int MostStationsTried = 400;
    private const int MostFields = 24;
    private const int Sweeps = 2;

    /// <summary>The prior's deviation in the log of each scale. It decides only where there are few stations.</summary>
    private const double PriorDeviation = 2;

    private static readonly double[] Factors = [3, 1 / 3.0, 1.5, 1 / 1.5];

    private static readonly Scale[] Scales =
    [
        new(kernel => kernel.Kilometres, (kernel, value) => kernel with { Kilometres = value }, Least: 2, Most: 3000),
        new(kernel => kernel.Noise, (kernel, value) => kernel with { Noise = value }, Least: 0.005, Most: 100),
        new(kernel => kernel.Metres, (kernel, value) => kernel with { Metres = value }, Least: 30, Most: 50_000),
        new(kernel => kernel.Land, (kernel, value) => kernel with { Land = value }, Least: 0.1, Most: 50),
    ];

    private readonly Sites _stations;
    private readonly int[] _tried;
    private readonly int[][] _neighbours;

    public KernelFit(Sites stations)
    {
        _stations = stations;
        _tried = [.. Samples.EvenIndices(stations.All.Count, Math.Min(stations.All.Count, MostStationsTried))];
        _neighbours =
        [
            .. _tried.Select(station =>
                stations
                    .Nearest(stations.All[station], LocalSystem.Candidates)
                    .Select(each => each.Index)
                    .Where(other => other != station)
                    .ToArray()
            ),
        ];
    }

    /// <summary>Each of <paramref name="fields"/> has a value for each station.</summary>
    public Kernel Fit(float[][] fields)
    {
        fields = Samples.AtMost(fields, MostFields);

        // A broad start finds what a narrow one would miss, where nothing is shared within 30 km.
        Kernel broad = Kernel.Prior with { Kilometres = 300, Metres = 1800, Noise = 1 };
        Kernel[] starts = [Kernel.Prior, Kernel.Prior with { IsSmooth = true }, broad, broad with { IsSmooth = true }];
        return SideBySide.Map(starts, start => Descend(start, fields)).MinBy(each => each.Cost).Kernel;
    }

    /// <summary>The factor, from 0 to 1, by which what a kernel spreads of some fields best gives them.</summary>
    public double Trust(Kernel kernel, float[][] fields)
    {
        InterpolationWeights weights = InterpolationWeights.LeavingOut(_tried, _neighbours, _stations, kernel);
        double products = 0;
        double squares = 0;
        foreach (float[] field in Samples.AtMost(fields, MostFields))
        {
            foreach ((int station, float spread) in _tried.Zip(weights.Spread(field)))
            {
                products += spread * field[station];
                squares += spread * spread;
            }
        }

        return squares > 0 ? Math.Clamp(products / squares, 0, 1) : 1;
    }

    private (Kernel Kernel, double Cost) Descend(Kernel start, float[][] fields)
    {
        (Kernel Kernel, double Cost) best = (start, Cost(start, fields));
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (Scale scale in Scales)
            {
                foreach (double factor in Factors)
                {
                    best = Walk(best, scale, factor, fields);
                }
            }
        }

        return best;
    }

    /// <summary>Multiplies one scale by a factor for as long as that lowers the cost.</summary>
    private (Kernel Kernel, double Cost) Walk(
        (Kernel Kernel, double Cost) best,
        Scale scale,
        double factor,
        float[][] fields
    )
    {
        while (scale.Times(best.Kernel, factor) is { } other)
        {
            double cost = Cost(other, fields);
            if (!(cost < best.Cost))
            {
                break;
            }

            best = (other, cost);
        }

        return best;
    }

    /// <summary>The negative log of the posterior, as if each station gave one value.</summary>
    private double Cost(Kernel kernel, float[][] fields)
    {
        InterpolationWeights weights = InterpolationWeights.LeavingOut(_tried, _neighbours, _stations, kernel);
        double squares = 1e-12;
        foreach (float[] field in fields)
        {
            squares += _tried
                .Zip(weights.Spread(field), (station, spread) => Math.Pow(field[station] - spread, 2))
                .Sum();
        }

        double surprise = Scales.Sum(scale =>
            Math.Pow(Math.Log(scale.Of(kernel) / scale.Of(Kernel.Prior)) / PriorDeviation, 2)
        );
        return (_tried.Length * Math.Log(squares) + surprise) / 2;
    }

    private sealed record Scale(Func<Kernel, double> Of, Func<Kernel, double, Kernel> With, double Least, double Most)
    {
        /// <summary>Null beyond its range.</summary>
        public Kernel? Times(Kernel kernel, double factor)
        {
            double value = Of(kernel) * factor;
            return value >= Least && value <= Most ? With(kernel, value) : null;
        }
    }
}
