using PPSuite.Engine.Forecasting;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>A variable that is worked out from each member of others, and so has their uncertainty.</summary>
internal abstract class Derivation(Frame frame, params string[] inputs)
{
    public Frame Frame => frame;

    public string Name => frame.Quantity.Name;

    public IReadOnlyList<string> Inputs => inputs;

    /// <summary>
    /// The members on (member, point), or null where there are none at this time. Times come in order.
    /// </summary>
    public abstract float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members);

    /// <summary>The points and times of another variable, for one that is not in the table.</summary>
    protected static Frame Unlisted(Frame like, string name, string units, string title) =>
        like with
        {
            Quantity = new(name, units),
            Type = new(name, title, Level.Unstated, Statistic.Instant, units, Variable: null),
            Windows = new TimeSpan?[like.Leads.Length],
            Title = title,
        };
}
