using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Formats.Variables;

namespace PPSuite;

/// <summary>What to train. Each property is the option of the same name of <c>ppsuite train</c>.</summary>
/// <param name="Variable">One, such as t2m, or several with commas between them.</param>
public sealed record TrainingSettings(string Variable)
{
    /// <summary>
    /// Such as emos, or drn(width=64) with its settings. The default, auto, races the methods that are there.
    /// </summary>
    public string Method { get; init; } = "auto";

    /// <summary>Further variables of the forecasts, for the method to use.</summary>
    public IReadOnlyList<string> Predictors { get; init; } = [];

    /// <summary>
    /// Declares the variable a target that no forecast has, within bounds such as 0..1. It is learned from the
    /// predictors.
    /// </summary>
    public string? Bounds { get; init; }

    /// <summary>Where it is set, the model also forecasts between the weather model's leads, in these steps.</summary>
    public TimeSpan? Every { get; init; }

    /// <summary>The same seed gives the same model.</summary>
    public int Seed { get; init; }

    /// <summary>False to train on every observation, as <c>--no-qc</c> does.</summary>
    public bool QualityControl { get; init; } = true;

    /// <summary>Where networks run: auto, cpu, cuda or cuda:N.</summary>
    public string Device { get; init; } = "auto";
}
