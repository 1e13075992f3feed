using System.Text.Json.Serialization;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Corrections;

/// <summary>What the manifest says of how a model's stations are spread.</summary>
/// <param name="Departures">The kernel of the stations' own corrections.</param>
/// <param name="RecentErrors">The kernel of their recent errors.</param>
/// <param name="ScaleTrust">The share of a spread departure in scale that counts.</param>
/// <param name="CycleHours">Those of the table of usual departures.</param>
internal sealed record SpatialSummary(Kernel Departures, Kernel RecentErrors, double ScaleTrust, double[] CycleHours);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(SpatialSummary))]
internal sealed partial class SpatialJson : JsonSerializerContext;

/// <summary>What a model stores for <see cref="SpatialCorrection"/>.</summary>
/// <param name="Summary">The kernels.</param>
/// <param name="Stations">Those of the training domain that have a position and observations.</param>
/// <param name="Usual">Their mean departures, on (hour, lead, location or log scale, station).</param>
internal sealed record SpatialModel(SpatialSummary Summary, int[] Stations, float[] Usual)
{
    private const string SectionName = "spreading";
    private const string StationsName = $"{ModelFile.HostPrefix}spreading.stations";
    private const string UsualName = $"{ModelFile.HostPrefix}spreading.usual";

    private int Leads => Usual.Length / Summary.CycleHours.Length / 2 / Stations.Length;

    /// <summary>Null for a model that has none.</summary>
    public static SpatialModel? Of(ModelFile model) =>
        model.Section(SectionName, SpatialJson.Default.SpatialSummary) is { } summary
            ? new(summary, Array.ConvertAll(model.Weights[StationsName], index => (int)index), model.Weights[UsualName])
            : null;

    public ModelFile AddTo(ModelFile model) =>
        model
            .WithSection(SectionName, Summary, SpatialJson.Default.SpatialSummary)
            .WithArray(StationsName, Array.ConvertAll(Stations, index => (float)index))
            .WithArray(UsualName, Usual, Summary.CycleHours.Length, Leads, 2, Stations.Length);

    /// <summary>Those of the nearest hour that was trained on.</summary>
    public Departures UsualAt(DateTime cycle, int trainedLead)
    {
        int hour = Summary
            .CycleHours.Index()
            .MinBy(each => Math.Abs(Math.IEEERemainder(each.Item - cycle.TimeOfDay.TotalHours, 24)))
            .Index;
        int first = (hour * Leads + trainedLead) * 2 * Stations.Length;
        return new(
            Usual.AsSpan(first, Stations.Length).ToArray(),
            Usual.AsSpan(first + Stations.Length, Stations.Length).ToArray()
        );
    }
}
