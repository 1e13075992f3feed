namespace PPSuite.Contracts;

/// <summary>
/// Marks an assembly as a plugin. The host reads it from the file before it runs any of the plugin's code.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly)]
public sealed class PluginContractAttribute(int version) : Attribute
{
    public const int Current = 1;

    public int Version { get; } = version;
}

/// <summary>A plugin's entry point: a public class with a parameterless constructor.</summary>
public interface IPlugin
{
    IEnumerable<IMethod> Methods { get; }
}

/// <summary>A way of post-processing. It does no file I/O: the host stores the weights.</summary>
public interface IMethod
{
    MethodDescription Description { get; }

    IModel Train(TrainingContext context);

    IModel Load(ModelSetup setup, Weights weights);
}

/// <summary>
/// What training leaves. The host calls it from one thread at a time, and disposes it if it is disposable.
/// </summary>
public interface IModel
{
    /// <summary>
    /// One forecast for each lead of the input, in order. Yield them lazily, so that one lead is in memory at a time.
    /// The host may keep them, so share no buffer between them.
    /// </summary>
    IEnumerable<Forecast> Predict(PredictionInput input);

    void Save(Weights weights);
}

/// <summary>A model that can show its inner workings as maps.</summary>
public interface IMapSource
{
    /// <summary>
    /// Named fields on the input's points, for one lead. Those that concern a single place concern
    /// <paramref name="point"/>.
    /// </summary>
    IEnumerable<(string Name, float[] Values)> Maps(PredictionInput input, int lead, int point);
}
