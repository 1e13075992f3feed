using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Joint;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>The variables of a product so far, from which further ones are derived.</summary>
/// <param name="modelled">Those that the model has forecast.</param>
/// <param name="absent">Those that it should have, and has not.</param>
/// <param name="table">The variables that are known by name.</param>
internal sealed class DerivedVariables(IEnumerable<Frame> modelled, IEnumerable<string> absent, VariableTable table)
{
    private readonly Dictionary<string, Frame> _frames = modelled.ToDictionary(frame => frame.Quantity.Name);
    private readonly HashSet<string> _absent = [.. absent];
    private readonly List<Derivation> _derivations = [];
    private readonly List<string> _shortfalls = [];

    public VariableTable Table => table;

    /// <summary>Each needs only those before it.</summary>
    public IReadOnlyList<Derivation> Derivations => _derivations;

    /// <summary>What could not be derived because a variable is missing, in sentences.</summary>
    public IReadOnlyList<string> Shortfalls => _shortfalls;

    public IEnumerable<string> Names => _frames.Keys.Concat(_absent);

    public Frame this[string text]
    {
        get
        {
            string name = Named(text);
            if (_absent.Contains(name))
            {
                throw new AbsentInputException(name);
            }

            return _frames.GetValueOrDefault(name)
                ?? throw new InputException(
                    $"The product has no variable {Text.Quote(text)}.{Text.Suggest(text, Names)} It has "
                        + $"{Text.Some(Names)}. Train with it in --variable, or derive it first."
                );
        }
    }

    public bool Has(string text) => Names.Contains(Named(text));

    public string Named(string text) => Names.Contains(text) ? text : JointVariables.NameOf(text, table);

    public void Add(string name, Func<Derivation> make)
    {
        if (Names.Contains(name))
        {
            throw new InputException($"The product has {name} already. Leave it out, or give it another name.");
        }

        try
        {
            Derivation derivation = make();
            _derivations.Add(derivation);
            _frames[name] = derivation.Frame;
        }
        catch (AbsentInputException lack)
        {
            _absent.Add(name);
            _shortfalls.Add($"{name} is left out: it needs {lack.Message}.");
        }
    }

    private sealed class AbsentInputException(string name) : Exception(name);
}
