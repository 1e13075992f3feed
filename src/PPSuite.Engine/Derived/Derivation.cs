using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>A variable that is worked out from each member of others, and so has their uncertainty.</summary>
internal abstract class Derivation(VariableLayout layout, params string[] inputs)
{
    public VariableLayout Layout => layout;

    public string Name => layout.Name;

    public IReadOnlyList<string> Inputs => inputs;

    /// <summary>What a user must be told of how it is made.</summary>
    public virtual IEnumerable<Note> Notes => [];

    public virtual Reach Reach => default;

    /// <summary>A slice's members, with those of each derivation in turn.</summary>
    public static Dictionary<string, float[]> AddAll(IEnumerable<Derivation> derivations, Slice slice)
    {
        var members = new Dictionary<string, float[]>(slice.Members);
        foreach (Derivation derivation in derivations)
        {
            if (derivation.At(slice.Time, members) is { } derived)
            {
                members[derivation.Name] = derived;
            }
        }

        return members;
    }

    /// <summary>
    /// The members on (member, point), or null where there are none at this time. Times come in order.
    /// </summary>
    public abstract float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members);

    /// <summary>
    /// What is known of a variable after a reduction of its values. A mean or a total of a condition is a number.
    /// </summary>
    protected static VariableLayout AsNumbers(VariableLayout variable) =>
        variable with
        {
            Type = variable.Type with { Role = Role.Member },
            Criterion = null,
        };

    /// <summary>A variable that is not in the table, with the leads of another.</summary>
    protected static VariableLayout Unlisted(VariableLayout like, string name, string units, string title) =>
        like with
        {
            Quantity = new(name, units),
            Type = new(name, title, Level.Unstated, Statistic.Instant, units, Variable: null),
            Times = TimeAxis.Of(like.Times.Leads, length: null),
            Title = title,
            Criterion = null,
        };
}
