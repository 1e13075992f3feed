using System.Runtime.CompilerServices;

namespace PPSuite.Contracts;

/// <summary>
/// One cycle to predict, and how its points and leads relate to those of training. To pass it on with a change, copy it
/// by <c>with</c>, which loses nothing.
/// </summary>
public sealed record PredictionInput
{
    public required IForecastData Data { get; init; }

    public required int Cycle { get; init; }

    /// <summary>For each point, its index in the training domain, or -1 where the model never saw it.</summary>
    public required ReadOnlyMemory<int> TrainedPoints { get; init; }

    /// <summary>For each lead, the index of the nearest lead of training.</summary>
    public required IReadOnlyList<int> TrainedLeads { get; init; }

    /// <summary>How many members are wanted of a method that draws its own.</summary>
    public int Members { get; init; } = 50;

    /// <summary>Fixed by the model and the reference time.</summary>
    public int Seed { get; init; }

    /// <summary>
    /// The leads whose forecasts will not be used, as in one shard of a large cycle. Their input is still there.
    /// </summary>
    public IReadOnlyCollection<TimeSpan> SkippedLeads { get; init; } = [];

    /// <summary>True where the lead of this index is among the <see cref="SkippedLeads"/>.</summary>
    public bool Skips(int lead) => SkippedLeads.Contains(Data.Leads[lead]);

    /// <summary>The forecast for each lead's index, lazily. A skipped lead costs nothing, and is missing.</summary>
    public IEnumerable<Forecast> EachLead(Func<int, Forecast> forecast) =>
        Data.Leads.Select((_, lead) => Skips(lead) ? new Missing(Data.Domain.Count) : forecast(lead));

    /// <summary>An input equals only itself.</summary>
    public bool Equals(PredictionInput? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    private sealed class Missing(int points) : DistributionForecast(points)
    {
        public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into) =>
            into.Fill(float.NaN);
    }
}
