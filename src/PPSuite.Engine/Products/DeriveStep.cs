using PPSuite.Engine.Derived;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>Adds the members of directions, and of a product's derived variables and events.</summary>
internal sealed class DeriveStep(ProductSpec product, ReadOptions options) : IStep
{
    private DerivedVariables _known = null!;

    public IEnumerable<Note> Notes => _known.Notes;

    public Reach Reach => Reach.InTurn(_known.Derivations.Select(derivation => derivation.Reach));

    public Layout Plan(Layout input)
    {
        _known = new(input, options.Variables);
        foreach (string direction in input.Directions)
        {
            _known.Add(direction, Formula.InputsOf(direction, _known), () => Formula.Of(direction, _known));
        }

        foreach (DerivedText recipe in product.Derived)
        {
            _known.Add(recipe.Name, recipe.InputsAmong(_known), () => recipe.Bind(_known, options));
        }

        foreach (EventText text in product.Events)
        {
            _known.Add(text.Name, text.Inputs, () => JointEvent.Of(text, _known, ToProductUnits));
        }

        return _known.Layout;
    }

    public Slice Run(Slice slice) => slice with { Members = Derivation.AddAll(_known.Derivations, slice) };

    private Conversion ToProductUnits(Quantity quantity) =>
        new VariableSpec(product, quantity, _known.Layout, options.Variables).Conversion;
}
