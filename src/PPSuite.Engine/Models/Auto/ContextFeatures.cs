using PPSuite.Engine.Alignment;

namespace PPSuite.Engine.Models.Auto;

/// <summary>The predictors of <see cref="ForecastContext"/>, on the working scale.</summary>
internal sealed class ContextFeatures
{
    private const int NearStations = 5;
    private const int FarStations = 30;
    private const int MostStations = 5000;
    private const int FewestMembersForShape = 5;
    private const double NeighbouringHours = 3;
    private const double HalfDayHours = 12;
    private const double LeastWetAmount = 0.1;

    private readonly ModelSetup _setup;
    private readonly WorkingScale _scale;
    private readonly float[] _usual;
    private readonly bool _weighsMembers;
    private readonly Feature[] _features;
    private readonly Lazy<int[][]> _neighbours;

    /// <summary><paramref name="usual"/> is each trained point's mean forecast.</summary>
    public ContextFeatures(ModelSetup setup, float[] usual, bool weighsMembers)
    {
        _setup = setup;
        _scale = WorkingScale.For(setup.Quantity);
        _usual = usual;
        _weighsMembers = weighsMembers;
        _features = [.. Enum.GetValues<Feature>().Where(IsSupported)];
        _neighbours = new(() => Neighbours.Nearest(setup.Domain, FarStations));
    }

    // Stored models depend on this order.
    private enum Feature
    {
        Earlier,
        Later,
        DayMean,
        DayRange,
        Near,
        Far,
        Northward,
        Eastward,
        Members,
        Skew,
        Wet,
    }

    public IEnumerable<Quantity> Quantities => _features.Select(feature => new Quantity($"context {feature}", "1"));

    /// <returns>The features on (feature, point). <paramref name="means"/> are on (lead, point).</returns>
    public float[] Derive(
        IForecastData data,
        int[] trained,
        int cycle,
        int lead,
        float[][] means,
        float[] memberWeights
    )
    {
        int points = data.Domain.Count;
        float[] own = means[lead];
        float[] earlier = means[LeadNear(data.Leads, lead, -NeighbouringHours)];
        float[] later = means[LeadNear(data.Leads, lead, NeighbouringHours)];
        float[][] day = DayAround(data.Leads, lead, means);
        float[] anomalies = Anomalies(own, trained);

        var values = new float[_features.Length * points];
        for (int point = 0; point < points; point++)
        {
            (float dayMean, float dayRange) = MeanAndRange(day, point);
            (float weighted, float skew, float wetShare) = ShapeOfEnsemble(
                data,
                cycle,
                lead,
                point,
                own[point],
                memberWeights
            );
            for (int index = 0; index < _features.Length; index++)
            {
                Feature feature = _features[index];
                values[index * points + point] = feature switch
                {
                    Feature.Earlier => earlier[point] - own[point],
                    Feature.Later => later[point] - own[point],
                    Feature.DayMean => dayMean - own[point],
                    Feature.DayRange => dayRange,
                    Feature.Members => weighted,
                    Feature.Skew => skew,
                    Feature.Wet => wetShare,
                    _ => trained[point] < 0 ? float.NaN : Around(feature, trained[point], anomalies),
                };
            }
        }

        return values;
    }

    /// <summary>
    /// The lead nearest to some hours before or after one, on that side of it. With none there, the lead itself.
    /// </summary>
    private static int LeadNear(IReadOnlyList<TimeSpan> leads, int lead, double hours)
    {
        double Gap(int other) => (leads[other] - leads[lead]).TotalHours;
        return Enumerable
            .Range(0, leads.Count)
            .Where(other => Gap(other) * hours > 0)
            .DefaultIfEmpty(lead)
            .MinBy(other => Math.Abs(Gap(other) - hours));
    }

    /// <summary>The means of the 24 hours about a lead, moved inwards at either end of the forecast.</summary>
    private static float[][] DayAround(IReadOnlyList<TimeSpan> leads, int lead, float[][] means)
    {
        double earliest = leads[0].TotalHours + HalfDayHours;
        double latest = Math.Max(leads[^1].TotalHours - HalfDayHours, earliest);
        double middle = Math.Clamp(leads[lead].TotalHours, earliest, latest);
        return [.. means.Where((_, other) => Math.Abs(leads[other].TotalHours - middle) <= HalfDayHours)];
    }

    private static (float Mean, float Range) MeanAndRange(float[][] day, int point)
    {
        float sum = 0;
        float least = float.MaxValue;
        float most = float.MinValue;
        foreach (float[] means in day)
        {
            sum += means[point];
            least = MathF.Min(least, means[point]);
            most = MathF.Max(most, means[point]);
        }

        return (sum / day.Length, day.Length > 2 ? most - least : float.NaN);
    }

    private bool IsSupported(Feature feature)
    {
        IReadOnlyList<TimeSpan> leads = _setup.Leads;
        int stations = _setup.Domain.IsGrid || _setup.Domain.Count > MostStations ? 0 : _setup.Domain.Count;
        bool hasThreeLeadsInDay = leads.Zip(leads.Skip(2)).Any(pair => (pair.Second - pair.First).TotalDays <= 1);
        return feature switch
        {
            Feature.Earlier or Feature.Later => leads.Count > 1,
            Feature.DayMean or Feature.DayRange => hasThreeLeadsInDay,
            Feature.Near => stations > 2,
            Feature.Far => stations > 2 * NearStations,
            Feature.Northward or Feature.Eastward => stations > 3,
            Feature.Members => _weighsMembers,
            Feature.Skew => _setup.Members >= FewestMembersForShape,
            _ => _setup.Members >= FewestMembersForShape && _setup.Quantity.HasMassAtLower,
        };
    }

    /// <summary>For each trained point, its forecast less its usual one.</summary>
    private float[] Anomalies(float[] means, int[] trained)
    {
        var anomalies = new float[_usual.Length];
        Array.Fill(anomalies, float.NaN);
        for (int point = 0; point < means.Length; point++)
        {
            if (trained[point] >= 0)
            {
                anomalies[trained[point]] = means[point] - _usual[trained[point]];
            }
        }

        return anomalies;
    }

    private (float Weighted, float Skew, float WetShare) ShapeOfEnsemble(
        IForecastData data,
        int cycle,
        int lead,
        int point,
        float mean,
        float[] memberWeights
    )
    {
        int members = data.Members(0);
        bool hasWeights = members == memberWeights.Length;
        float weighted = hasWeights ? 0 : float.NaN;
        float cubes = 0;
        float squares = 0;
        float wet = 0;
        for (int member = 0; member < members; member++)
        {
            float value = data.Field(cycle, lead, 0, member)[point];
            float away = MemberWeightFit.Departure(_scale.Forward(value), mean);
            cubes += away * away * away;
            squares += away * away;
            if (hasWeights)
            {
                weighted += memberWeights[member] * away;
            }

            if (value > _scale.Quantity.Lower + LeastWetAmount)
            {
                wet++;
            }
        }

        return (weighted, cubes / (squares + 1e-6f), wet / members);
    }

    /// <summary>
    /// How the anomalies of nearby stations differ from a station's own: on average, or towards the north or the east.
    /// </summary>
    private float Around(Feature feature, int station, float[] anomalies)
    {
        int[] nearest = _neighbours.Value[station];
        int used = Math.Min(feature == Feature.Near ? NearStations : FarStations, nearest.Length);
        bool hasDirection = feature is Feature.Northward or Feature.Eastward;
        ReadOnlySpan<float> along = (
            feature == Feature.Northward ? _setup.Domain.Latitudes : _setup.Domain.Longitudes
        ).Span;

        float sum = 0;
        int count = 0;
        foreach (int other in nearest.AsSpan(0, used))
        {
            float difference = anomalies[other] - anomalies[station];
            if (!float.IsNaN(difference))
            {
                sum += !hasDirection || along[other] > along[station] ? difference : -difference;
                count++;
            }
        }

        return 2 * count >= used ? sum / count : float.NaN;
    }
}
