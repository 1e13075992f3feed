using PPSuite.Engine.Derived;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Remapping;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Products;

/// <summary>
/// Adds the members of directions, and of a product's derived variables, events and warnings. Where the product has
/// regions, all of them end on those.
/// </summary>
internal sealed class DeriveStep(ProductSpec product, ReadOptions options, PluginCatalog? plugins) : IStep
{
    private DerivedVariables _known = null!;
    private Layout _input = null!;

    public IEnumerable<Note> Notes => _known.Notes;

    public Reach Reach => Reach.InTurn(_known.Derivations.Select(derivation => derivation.Reach));

    public Layout Plan(Layout input)
    {
        _input = input;
        _known = new(input, options, new(product.Formulas, plugins))
        {
            Regions = product.Regions is { } file ? new(file, input, options) : null,
            ToProductUnits = quantity =>
                new VariableSpec(product, quantity, _known.Layout, options.Variables).Conversion,
        };
        Array.ForEach(input.Directions, _known.AddDirection);
        foreach (FormulaText formula in product.Derived)
        {
            _known.Add(formula, isEvent: false);
        }

        foreach (FormulaText formula in product.Events)
        {
            _known.Add(formula, isEvent: true);
        }

        if (product.Warnings is { } warnings)
        {
            WarningLevel.AddTo(_known, warnings);
        }

        return _known.Regions is { } regions ? OnRegions(regions.Regions) : _known.Layout;
    }

    public Slice Run(Slice slice)
    {
        if (_known.Regions is not null && !_input.IsRemapped)
        {
            ProductCheck.RequireMembers(_input, slice);
        }

        return slice with
        {
            Members = Derivation.AddAll(_known.Derivations, slice),
        };
    }

    /// <summary>
    /// What is still on points becomes its mean, and an event its happening anywhere. Beside warnings, no means are
    /// written.
    /// </summary>
    private Layout OnRegions(RegionSet regions)
    {
        foreach (VariableLayout variable in _known.Layout.Variables.Where(each => !each.IsOnRegions))
        {
            bool hasCategories = variable.Variable is { Categories: [_, ..] };
            if (variable.Type.Role == Role.Event)
            {
                _known.Replace(_known.Include(OverRegions.Of(variable.Name, variable, Reduction.Maximum, _known)));
            }
            else if (product.Warnings is not null || hasCategories)
            {
                _known.Replace(variable with { IsWritten = false });
            }
            else if (variable.Variable is { IsAngle: true } direction)
            {
                _known.Replace(_known.Include(_known.DirectionOf(variable.Name, direction)));
            }
            else
            {
                _known.Replace(_known.Include(OverRegions.Of(variable.Name, variable, Reduction.Mean, _known)));
            }

            if (hasCategories && product.Warnings is null)
            {
                _known.Note(new CategoriesOnRegions { Variable = variable.Name });
            }
        }

        return _known.Layout with
        {
            Target = regions,
            Domain = DomainMaker.WithoutOrography(regions),
            PointsOfRegions = _input.Target,
            IsRemapped = true,
        };
    }
}
