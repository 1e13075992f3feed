using PPSuite.Engine.Products;
using PPSuite.Formats.Products;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

internal enum JobState
{
    /// <summary>It has not got to its end: the last word of a job that crashed or hung.</summary>
    Unfinished,
    Done,
    NotReady,

    /// <summary>The method must first be trained, or there is too little to train it on.</summary>
    TooEarly,
    Failed,
}

/// <summary>
/// A job reports several times. Once there is a <c>Shape</c>, its input was sound, and a failure is the method's.
/// </summary>
internal sealed record JobResult(JobState State, string Message = "")
{
    public FileStamp[] Inputs { get; set; } = [];

    public CycleShape? Shape { get; set; }

    public Marks Marks { get; set; }

    /// <summary>What the products say of themselves.</summary>
    public string[] Notes { get; set; } = [];

    public UnmadeProduct[] Unmade { get; set; } = [];

    /// <summary>True where the system killed its process, as it does when memory runs out.</summary>
    public bool WasKilled { get; set; }

    public string? Method { get; set; }

    /// <summary>True where the input was not ready because a file was still being written.</summary>
    public bool IsInputGrowing { get; set; }

    /// <summary>Where there was too little to train on: what was lacking, with no cure after it.</summary>
    public string? Lack { get; set; }

    public bool IsPromoted { get; set; }

    public SurveyedMethod[] Methods { get; set; } = [];

    /// <summary>The derived variables of a plugin.</summary>
    public string[] Variables { get; set; } = [];
}
