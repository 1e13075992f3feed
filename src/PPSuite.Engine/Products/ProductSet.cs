using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>The files of one request, written a lead at a time. None takes its name until all are whole.</summary>
internal sealed class ProductSet : IDisposable
{
    // Enough for smooth percentiles and probabilities.
    private const int MembersBehindDistribution = 200;

    private readonly ApplyRequest _request;
    private readonly IModelRun _run;
    private readonly Frame _frame;
    private readonly MethodDescription _method;
    private readonly ModelClimate? _climate;
    private readonly Copula? _copula;

    private readonly List<Output> _outputs = [];
    private ProductMaker[] _makers = [];

    public ProductSet(ApplyRequest request, IModelRun run, ModelClimate? climate)
    {
        _request = request;
        _run = run;
        _frame = run.Frame;
        _method = run.Method;
        _climate = climate;
        _copula = Copula.For(run.Model, run.Frame.IsGridded, request.Forecasts.Terrain is not null);
        try
        {
            foreach (ProductRequest product in request.Products)
            {
                _outputs.Add(Start(product));
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>How many members to ask of a method that draws its own.</summary>
    public int MembersToDraw =>
        _request
            .Products.SelectMany(PartsOf)
            .Where(part => part.Role == Role.Member)
            .Select(part => part.Labels.Length)
            .DefaultIfEmpty(MembersBehindDistribution)
            .Max();

    private bool IsInSample => _frame.Cycles.Any(_request.Model.Manifest.Training.Covers);

    public void BeginCycle(int seed) =>
        _makers = [
            .. _outputs.Select(output => new ProductMaker(
                output.Parts,
                _frame.Quantity,
                output.Coupling,
                _copula,
                _frame.Domain,
                seed
            )
            {
                Nearby = output.Vicinity is null
                    ? null
                    : (
                        output.Vicinity,
                        _frame.Labels.Length > 1 ? _frame.Labels.Length : ProductRequest.MembersFromSingleRun
                    ),
            }),
        ];

    public void Write(int cycle, int lead, LeadForecast made)
    {
        (Forecast forecast, DistributionForecast distribution, float[] raw) = made;
        float[] ExtremeIndex() => _climate!.Index(_frame.Cycles[cycle], _frame.Leads[lead], raw);

        var check = new ProductCheck(_method.Name, _frame, new(_frame.Cycles[cycle], _frame.Leads[lead]), raw);
        foreach ((Output output, ProductMaker maker) in _outputs.Zip(_makers))
        {
            float[][] values = MethodException.Guard(_method.Name, () =>
                maker.Make(forecast, raw, _frame.Leads[lead], ExtremeIndex, distribution)
            );
            foreach ((ProductPart part, float[] layers) in output.Parts.Zip(values))
            {
                check.Require(part, layers);
                ToProductUnits(part, output.Conversion, layers);
            }

            output.File.Writer.Write(cycle, lead, values);
        }
    }

    public void AddAttribute(string name, string value)
    {
        foreach (Output output in _outputs)
        {
            output.File.Writer.AddAttribute(name, value);
        }
    }

    public void Commit()
    {
        foreach (Output output in _outputs)
        {
            output.File.Writer.Finish();
        }

        foreach (Output output in _outputs)
        {
            output.File.Commit();
        }
    }

    public void Dispose()
    {
        foreach (Output output in _outputs)
        {
            output.File.Dispose();
        }
    }

    private static void ToProductUnits(ProductPart part, Conversion conversion, float[] layers)
    {
        if (part.Role == Role.Spread)
        {
            (conversion with { Offset = 0 }).Apply(layers);
        }
        else if (!part.IsDimensionless)
        {
            conversion.Apply(layers);
        }
    }

    /// <summary>
    /// A method's own members are written as they are if as many are asked for. Any others are quantiles.
    /// </summary>
    private MemberOrigin OriginOf(ProductPart[] parts)
    {
        int members = parts.FirstOrDefault(part => part.Role == Role.Member)?.Labels.Length ?? 0;
        bool areRawMembers = members == _frame.Labels.Length;
        if (!_method.NeedsTraining())
        {
            return areRawMembers ? _frame.Type.Origin : MemberOrigin.Quantiles;
        }

        return _method.Kind switch
        {
            MethodKind.MemberByMember when areRawMembers => MemberOrigin.Corrected,
            MethodKind.Scenarios when members == MembersToDraw => MemberOrigin.Drawn,
            _ => MemberOrigin.Quantiles,
        };
    }

    private ProductPart[] PartsOf(ProductRequest product) =>
        product.Parts(_frame.Labels, keepsOneMember: _method.Kind == MethodKind.Point || !_method.NeedsTraining());

    private Output Start(ProductRequest product)
    {
        Quantity quantity = _frame.Quantity;
        ProductPart[] parts = PartsOf(product);
        Conversion conversion = product.ConversionFrom(quantity);
        ProductLayout plain = Layouts.Of(_frame, parts);
        ProductPart[] held = product.InHeldUnits(parts, quantity, _frame.Variable);

        ProductLayout layout = plain with
        {
            Type = plain.Type with { Origin = OriginOf(parts) },
            Units = Units.Spelling(product.Units ?? plain.Units),
            Attributes =
            [
                .. plain.Attributes,
                .. ModelAttributes(),
                .. _request.Attributes.Concat(_run.Attributes).DistinctBy(each => each.Name),
            ],
            Radius = product.Radius,
            IsByValidTime = product.IsByValidTime,
            Marks =
                _request.Marks
                | _run.Marks
                | (IsInSample ? Marks.InSample : 0)
                | (product.Radius is null ? 0 : Marks.InVicinity),
        };
        return new(
            held,
            product.Coupling,
            conversion,
            VicinityOf(product),
            new(product.Path, layout, product.WrittenAs)
        );
    }

    private Vicinity? VicinityOf(ProductRequest product)
    {
        if (product.Radius is not { } kilometres)
        {
            return null;
        }

        if (product.Thresholds.Count == 0 || !_frame.IsGridded)
        {
            throw new InputException(
                "--radius is for probabilities on a grid. Pass --thresholds, and --grid with a model of stations."
            );
        }

        return new(_frame.Domain, kilometres);
    }

    private IEnumerable<(string Name, string Value)> ModelAttributes()
    {
        Manifest manifest = _request.Model.Manifest;
        TrainingPeriod training = manifest.Training;
        yield return ("method", manifest.Method);
        yield return ("model_sha256", _request.Model.Checksum);
        yield return ("model_software", manifest.Software);
        yield return ("training_period", training.Cases == 0 ? "none" : Text.Period([training.From, training.To]));
        if (IsInSample)
        {
            yield return ("in_sample", Applier.InSampleNote);
        }
    }

    /// <summary><c>Parts</c> have their thresholds in the units in which values are held.</summary>
    private sealed record Output(
        ProductPart[] Parts,
        Coupling Coupling,
        Conversion Conversion,
        Vicinity? Vicinity,
        ProductFile File
    );
}
