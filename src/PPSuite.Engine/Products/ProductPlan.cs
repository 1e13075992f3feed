using PPSuite.Engine.Derived;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>One variable of a file. <c>Parts</c> have their thresholds in the units in which values are held.</summary>
internal sealed record WrittenVariable(Frame Frame, ProductPart[] Parts, Conversion Conversion, ProductLayout Layout);

/// <summary>What one file is to hold: the model's variables, and then those derived from them.</summary>
internal sealed class ProductPlan
{
    private readonly ProductSpec _product;
    private readonly RunSet _runs;
    private readonly string? _main;

    public ProductPlan(ProductSpec product, ApplyRequest request, RunSet runs)
    {
        _runs = runs;
        ReadOptions options = request.Forecasts.Options;
        string[] modelled = JointVariables.Modelled(request.Names, options.Variables);
        _main = modelled is [var only] ? only : null;
        Frame[] frames = [.. runs.Runs.Select(run => run.Frame)];
        DerivedVariables = new(frames, modelled.Except(frames.Select(frame => frame.Quantity.Name)), options.Variables);
        foreach (string angle in request.Names.Except(modelled))
        {
            DerivedVariables.Add(angle, () => Formula.Of(angle, DerivedVariables)!);
        }

        foreach (DerivedText recipe in product.Derived)
        {
            DerivedVariables.Add(recipe.Name, () => recipe.Bind(DerivedVariables, options));
        }

        _product = WithKnownPrefixes(product, frames);
        foreach (EventText text in product.Events)
        {
            DerivedVariables.Add(text.Name, () =>
                JointEvent.Of(text, DerivedVariables, quantity => For(quantity).ConversionFrom(quantity))
            );
        }

        Members = ChooseMembers();
        Variables = [.. runs.Runs.Select(Modelled), .. DerivedVariables.Derivations.Select(Derived)];
    }

    public DerivedVariables DerivedVariables { get; }

    /// <summary>
    /// The numbers of the members that are written, or that other parts are made from. There may be none.
    /// </summary>
    public double[] Members { get; }

    public WrittenVariable[] Variables { get; }

    private double[] OwnMembers => _runs.Runs.Select(run => run.Frame.Labels).MaxBy(labels => labels.Length)!;

    private bool KeepsOneMember => _runs.Runs.All(run => run.KeepsOneMember());

    private ProductSpec For(Quantity quantity) => _product.For(quantity, isMain: quantity.Name == _main);

    private ProductSpec WithKnownPrefixes(ProductSpec product, Frame[] modelled)
    {
        string Known(string prefix) =>
            DerivedVariables.Has(prefix)
                ? DerivedVariables.Named(prefix)
                : throw new InputException(
                    $"Thresholds or units are given for {Text.Quote(prefix)}, and the product has "
                        + $"{Text.Some(DerivedVariables.Names)}.{Text.Suggest(prefix, DerivedVariables.Names)} Name one of them."
                );
        if (product.Radius is not null && product.BelowByVariable.Count > 0)
        {
            throw new InputException("A radius is for the chance of exceeding. Leave it out, or the thresholds below.");
        }

        if (_main is null && (product.Thresholds.Count > 0 || product.BelowByVariable.ContainsKey("")))
        {
            throw new InputException(
                "The model has several variables, so thresholds need a prefix, as in "
                    + $"{modelled[0].Quantity.Name}=10."
            );
        }

        if (
            product.Units is { } units
            && _runs.Shortfalls.Count == 0
            && modelled.All(frame => Units.Between(frame.Quantity.Units, units) is null)
        )
        {
            product.ConversionFrom(modelled[0].Quantity);
        }

        bool lacksDirection =
            product.Sectors is not null
            && !DerivedVariables.Names.Any(name => DerivedVariables.Table.Parse(name)?.Variable is { IsAngle: true });
        if (lacksDirection)
        {
            throw new InputException(
                "Sectors are for a direction, and the model has none. Train with wdir10 in --variable."
            );
        }

        return product with
        {
            ThresholdsByVariable = product
                .ThresholdsByVariable.GroupBy(each => Known(each.Key))
                .ToDictionary(same => same.Key, same => same.SelectMany(each => each.Value).ToArray()),
            BelowByVariable = product
                .BelowByVariable.GroupBy(each => each.Key == "" ? "" : Known(each.Key))
                .ToDictionary(same => same.Key, same => same.SelectMany(each => each.Value).ToArray()),
            UnitsByVariable = product
                .UnitsByVariable.GroupBy(each => Known(each.Key))
                .ToDictionary(same => same.Key, same => same.Last().Value),
        };
    }

    private double[] ChooseMembers()
    {
        if (_product.Members is not null || (DerivedVariables.Derivations.Count == 0 && _product.Radius is null))
        {
            return _product.MemberNumbers(OwnMembers, KeepsOneMember);
        }

        // A small ensemble repeats, so that derived probabilities have fine steps.
        bool areOwnEnough = KeepsOneMember || (DerivedVariables.Derivations.Count == 0 && OwnMembers.Length > 1);
        int repeats = areOwnEnough ? 1 : (ProductSpec.MembersFromSingleRun + OwnMembers.Length - 1) / OwnMembers.Length;
        return (_product with { Members = repeats * OwnMembers.Length }).MemberNumbers(OwnMembers, KeepsOneMember);
    }

    private WrittenVariable Modelled(IModelRun run) =>
        Written(run.Frame, For(run.Frame.Quantity).Parts(OwnMembers, KeepsOneMember), OriginOf(run));

    private WrittenVariable Derived(Derivation derivation)
    {
        ProductSpec own = For(derivation.Frame.Quantity) with { ExtremeIndex = false };
        ProductPart[] parts = derivation switch
        {
            JointEvent => [new(Role.Event, [0])],
            { Frame.Variable.IsAngle: true } => own.PartsOfDirection(Members),
            _ => own.Parts(OwnMembers, KeepsOneMember),
        };
        return Written(derivation.Frame, parts, MemberOrigin.Drawn);
    }

    private WrittenVariable Written(Frame frame, ProductPart[] parts, MemberOrigin origin)
    {
        ProductSpec own = parts is [{ Role: Role.Event }] ? new(_product.Path) : For(frame.Quantity);
        ProductLayout plain = Layouts.Of(frame.Among(_runs.Cycles, _runs.Leads), parts);
        ProductLayout layout = plain with
        {
            Type = plain.Type with { Origin = origin },
            Units = Units.Spelling(own.Units ?? plain.Units),
            Radius = own.Radius,
            IsByValidTime = _product.IsByValidTime,
        };
        return new(
            frame,
            own.InHeldUnits(parts, frame.Quantity, frame.Variable),
            own.ConversionFrom(frame.Quantity),
            layout
        );
    }

    /// <summary>
    /// A method's own members are written as they are if as many are asked for. Any others are quantiles.
    /// </summary>
    private MemberOrigin OriginOf(IModelRun run)
    {
        bool areRawMembers = Members.Length == run.Frame.Labels.Length;
        if (!run.Method.NeedsTraining())
        {
            return areRawMembers ? run.Frame.Type.Origin : MemberOrigin.Quantiles;
        }

        return run.Method.Kind switch
        {
            MethodKind.MemberByMember or MethodKind.Point when areRawMembers => MemberOrigin.Corrected,
            MethodKind.Scenarios => MemberOrigin.Drawn,
            _ => MemberOrigin.Quantiles,
        };
    }
}
