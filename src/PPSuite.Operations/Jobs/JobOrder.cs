namespace PPSuite.Operations;

internal enum JobKind
{
    Cycle,
    Train,
    TrainFallback,
    Monitor,
    Command,
    SurveyPlugin,
    CheckPlugin,
}

/// <summary>What a child process is to do. <c>Words</c> are a command and its arguments, or a plugin's path.</summary>
internal sealed record JobOrder(JobKind Kind)
{
    public string? SuitePath { get; set; }

    public string? SuiteSource { get; set; }

    public string? Pipeline { get; set; }

    public DateTime Cycle { get; set; }

    public string Method { get; set; } = "";

    /// <summary>Null for a method that needs no training.</summary>
    public int? Model { get; set; }

    public bool MayDegrade { get; set; }

    /// <summary>True where the raw forecast is to serve if the method has yet to be trained.</summary>
    public bool MayStartRaw { get; set; }

    /// <summary>What a complete cycle has, where suite.yaml does not say.</summary>
    public CycleShape? Expected { get; set; }

    public Marks Marks { get; set; }

    /// <summary>The plugin files that are safe to load, beside the bundled ones.</summary>
    public string[] Plugins { get; set; } = [];

    public string[] Words { get; set; } = [];

    public Dictionary<string, string> Environment { get; set; } = [];

    public static JobOrder For(JobKind kind, Suite suite, Pipeline pipeline) => new(kind) { SuitePath = suite.Path, SuiteSource = suite.Source, Pipeline = pipeline.Name };
}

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

/// <summary>A job reports several times. Once there is a <c>Shape</c>, its input was sound, and a failure is the method's.</summary>
internal sealed record JobResult(JobState State, string Message = "")
{
    public FileStamp[] Inputs { get; set; } = [];

    public CycleShape? Shape { get; set; }

    public Marks Marks { get; set; }

    /// <summary>What the products say of themselves.</summary>
    public string[] Notes { get; set; } = [];

    public string? Method { get; set; }

    public bool IsPromoted { get; set; }

    public SurveyedMethod[] Methods { get; set; } = [];
}

/// <summary>A cycle's input is not all there yet. Trying again later may succeed.</summary>
internal sealed class InputNotReadyException(string message) : Exception(message);
