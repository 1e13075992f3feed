using System.Text.Json.Serialization;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.State;

/// <summary>
/// cycle.json, which is written last and so vouches for the files beside it. <c>Settings</c> is a digest of how they
/// were taken. Format 1 has absolute paths, and none of the properties below.
/// </summary>
internal sealed record ArchivedCycle(
    int FormatVersion,
    FileStamp[] Inputs,
    string Settings,
    string[] Variables,
    CycleShape Shape,
    string? Shortfall
)
{
    /// <summary>Of each variable's file.</summary>
    public Dictionary<string, Fingerprint>? Files { get; set; }

    /// <summary>The leads of suite.yaml at that time, where it named any.</summary>
    public double[]? LeadHoursAsked { get; set; }

    /// <summary>Its name in a blend, or null.</summary>
    public string? Source { get; set; }

    public CycleProfile? Profile { get; set; }

    /// <summary>What it was compared with. It is handed on for as long as the cycles stay odd.</summary>
    public CycleProfile? Usual { get; set; }

    /// <summary>How it differs from the usual, or null.</summary>
    public string? Oddity { get; set; }

    /// <summary>True where its values cannot be weather, so that nothing may learn from them.</summary>
    public bool IsNonsense { get; set; }

    /// <summary>All that makes it degraded, or null.</summary>
    [JsonIgnore]
    public string? Flaws => Shortfall is null && Oddity is null ? null : $"{Shortfall} {Oddity}".Trim();

    public bool VouchesForSameFilesAs(ArchivedCycle other) =>
        Variables.SequenceEqual(other.Variables) && (Files ?? []).SequenceEqual(other.Files ?? []);
}

internal sealed record Fingerprint(long Bytes, string Sha256)
{
    public static Fingerprint Of(string path) => new(new FileInfo(path).Length, Digests.OfFile(path));
}
