using System.Text.Json;
using System.Text.Json.Serialization;
using PPSuite.Formats.Products;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.State;

internal enum RunState
{
    Waiting,
    Late,
    Running,
    Done,
    Degraded,
    Fallback,
    Failed,
}

internal sealed record Published(string Path, string Sha256)
{
    public static Published[] WithPaths(Published[] products, Func<string, string> change) =>
        [.. products.Select(product => product with { Path = change(product.Path) })];

    public static bool AreSame(Published[] these, Published[] those) => these.SequenceEqual(those);

    public bool IsIntact() => System.IO.Path.Exists(Path) && Digests.OfFile(Path) == Sha256;
}

/// <summary>One attempt at one cycle.</summary>
internal sealed record Run(string Pipeline, DateTime Cycle, int Attempt, RunState State, DateTime Started)
{
    public RunState State { get; set; } = State;

    public DateTime? Ended { get; set; }

    public double Seconds { get; set; }

    public string Message { get; set; } = "";

    public string? Method { get; set; }

    /// <summary>Null in a record of release 1.0.</summary>
    public string? Variable { get; set; }

    /// <summary>The model that made the products, and the one in force. They differ in a fallback.</summary>
    public int? Model { get; set; }

    public int? InForce { get; set; }

    public bool IsReprocessed { get; set; }

    /// <summary>Where it is set, this attempt is an update, with the reports up to then.</summary>
    public DateTime? Issue { get; set; }

    /// <summary>A digest of the time and the files with which an update was last tried.</summary>
    public string? UpdateTried { get; set; }

    /// <summary>Why that update failed. These products still stand.</summary>
    public string? UpdateFailure { get; set; }

    public Marks Marks { get; set; }

    public FileStamp[] Inputs { get; set; } = [];

    /// <summary>Files that came after the products, and were not fit to replace them.</summary>
    public FileStamp[] RefusedInputs { get; set; } = [];

    /// <summary>Why not.</summary>
    public string? Refusal { get; set; }

    public CycleShape? Shape { get; set; }

    public Published[] Products { get; set; } = [];

    /// <summary>
    /// True where a product is missing or a job was killed, so that it is tried again as a failed run is.
    /// </summary>
    public bool IsToBeRetried { get; set; }

    /// <summary>A digest of all but the forecasts that decides the products.</summary>
    public string Recipe { get; set; } = "";

    /// <summary>A digest of the settings and plugins, whose change is a reason to try again at once.</summary>
    public string Circumstances { get; set; } = "";

    /// <summary>False where a file was still being written, so that waiting alone may be enough.</summary>
    public bool WasInputSettled { get; set; }

    /// <summary>Failures in a row.</summary>
    public int Failures { get; set; }

    /// <summary>True once a complete cycle has been published, after which no degraded one may replace it.</summary>
    public bool WasComplete { get; set; }

    /// <summary>
    /// False only where release 1.0 was killed before it ran the command for the outcome. Commands now wait in the <see
    /// cref="Outbox"/>.
    /// </summary>
    public bool IsAnnounced { get; set; } = true;

    [JsonIgnore]
    public bool HasProducts => State is RunState.Done or RunState.Degraded or RunState.Fallback;

    [JsonIgnore]
    public string StateName => $"{State}".ToLowerInvariant();

    [JsonIgnore]
    public bool LacksInput => State is RunState.Waiting or RunState.Late;

    public Run WithPaths(Func<string, string> change) =>
        this with
        {
            Inputs = FileStamp.WithPaths(Inputs, change),
            RefusedInputs = FileStamp.WithPaths(RefusedInputs, change),
            Products = Published.WithPaths(Products, change),
        };

    public IEnumerable<string> MarkNames() => NamesOf(Marks);

    public static IEnumerable<string> NamesOf(Marks marks) =>
        Enum.GetValues<Marks>()
            .Where(mark => marks.HasFlag(mark))
            .Select(mark => JsonNamingPolicy.SnakeCaseLower.ConvertName($"{mark}"));
}
