using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>The variables of a product so far, from which further ones are derived.</summary>
internal sealed class DerivedVariables(Layout input, VariableTable table)
{
    private readonly List<Derivation> _derivations = [];
    private readonly List<Note> _notes = [];

    /// <summary>The input's, with all that has been added.</summary>
    public Layout Layout { get; private set; } = input;

    public VariableTable Table => table;

    /// <summary>Each needs only those before it.</summary>
    public IReadOnlyList<Derivation> Derivations => _derivations;

    public IEnumerable<Note> Notes => [.. _notes, .. _derivations.SelectMany(derivation => derivation.Notes)];

    /// <summary>A variable that is there, by any of its names.</summary>
    public VariableLayout this[string text] =>
        Array.Find(Layout.Variables, variable => variable.Name == Named(text))
        ?? throw new InputException(
            $"The product has no variable {Text.Quote(text)}.{Text.Suggest(text, Layout.Names)} It has "
                + $"{Text.Some(Layout.Names)}. Train with it in --variable, or derive it first."
        );

    /// <summary>True also for a variable that is left out.</summary>
    public bool Has(string text) => Layout.Names.Contains(Named(text));

    /// <summary>Adds a variable, or leaves it out with a note where one of its inputs is left out.</summary>
    public void Add(string name, IEnumerable<string> inputs, Func<Derivation> make)
    {
        if (Layout.Names.Contains(name))
        {
            throw new InputException($"The product has {name} already. Leave it out, or give it another name.");
        }

        if (inputs.Select(Named).FirstOrDefault(Layout.LeftOut.Contains) is { } lacking)
        {
            Layout = Layout with { LeftOut = [.. Layout.LeftOut, name] };
            _notes.Add(new VariableLeftOut($"it needs {lacking}.") { Variable = name });
            return;
        }

        Derivation derivation = make();
        VariableLayout derived = derivation.Layout with
        {
            Type = derivation.Layout.Type with { Origin = MemberOrigin.Drawn },
            IsDerived = true,
        };
        _derivations.Add(derivation);
        Layout = Layout with { Variables = [.. Layout.Variables, derived] };
    }

    private string Named(string text) => Layout.Names.Contains(text) ? text : VariableNames.NameOf(text, table);
}
