using PPSuite.Engine.Corrections;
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
    private readonly ForecastSource _source;
    private readonly TimeSpan[] _leads;
    private readonly MethodDescription _method;
    private readonly ModelClimate? _climate;
    private readonly Copula? _copula;
    private readonly Experience? _experience;
    private readonly List<Output> _outputs = [];
    private ProductMaker[] _makers = [];

    public ProductSet(
        ApplyRequest request,
        ForecastSource source,
        TimeSpan[] leads,
        MethodDescription method,
        ModelClimate? climate
    )
    {
        _request = request;
        _source = source;
        _leads = leads;
        _method = method;
        _climate = climate;
        _copula = Copula.Of(request.Model);

        // What stations do not share is the noise of their sites, which on a map would be speckle.
        if (source.IsGridded && (request.Model.Stations is not null || source.IsOnTerrain))
        {
            _copula = (_copula ?? Copula.Usual) with { Shared = 1 };
        }

        _experience = Experience.Of(request.Model);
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

    private bool IsInSample => _source.Cycles.Any(_request.Model.Manifest.Training.Covers);

    public void BeginCycle(int seed) =>
        _makers = [
            .. _outputs.Select(output => new ProductMaker(
                output.Parts,
                _source.Main.Quantity,
                output.Coupling,
                _copula,
                _source.Domain,
                seed
            )
            {
                Nearby = output.Vicinity is null
                    ? null
                    : (
                        output.Vicinity,
                        _source.Members(0) > 1 ? _source.Members(0) : ProductRequest.MembersFromSingleRun
                    ),
            }),
        ];

    /// <summary><paramref name="raw"/> is on (member, point).</summary>
    public void Write(int cycle, int lead, Forecast forecast, float[] raw)
    {
        float[] ExtremeIndex() => _climate!.Index(_source.Cycles[cycle], _leads[lead], raw);
        DistributionForecast distribution = DistributionOf(forecast, lead);
        var check = new ProductCheck(_method.Name, _source, new(_source.Cycles[cycle], _leads[lead]), raw);
        foreach ((Output output, ProductMaker maker) in _outputs.Zip(_makers))
        {
            float[][] values = MethodException.Guard(_method.Name, () =>
                maker.Make(forecast, raw, _leads[lead], ExtremeIndex, distribution)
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

    /// <summary>The raw forecast is its members and no more. Calibrated members get tails.</summary>
    private DistributionForecast DistributionOf(Forecast forecast, int lead)
    {
        if (!_method.NeedsTraining())
        {
            return forecast.AsDistribution();
        }

        IReadOnlyList<double> trained = _request.Model.Manifest.LeadHours;
        int nearest = trained.Index().MinBy(hours => Math.Abs(hours.Item - _leads[lead].TotalHours)).Index;
        return forecast.WithTails(_source.Main.Quantity, usualError: _experience?.Summary.Deviations[nearest] ?? 0);
    }

    /// <summary>
    /// A method's own members are written as they are if as many are asked for. Any others are quantiles.
    /// </summary>
    private MemberOrigin OriginOf(ProductPart[] parts)
    {
        int members = parts.FirstOrDefault(part => part.Role == Role.Member)?.Labels.Length ?? 0;
        bool areRawMembers = members == _source.Members(0);
        if (!_method.NeedsTraining())
        {
            return areRawMembers ? _source.Main.Fields[0].Type.Origin : MemberOrigin.Quantiles;
        }

        return _method.Kind switch
        {
            MethodKind.MemberByMember when areRawMembers => MemberOrigin.Corrected,
            MethodKind.Scenarios when members == MembersToDraw => MemberOrigin.Drawn,
            _ => MemberOrigin.Quantiles,
        };
    }

    private ProductPart[] PartsOf(ProductRequest product) =>
        product.Parts(
            _source.Main.Labels,
            keepsOneMember: _method.Kind == MethodKind.Point || !_method.NeedsTraining()
        );

    private Output Start(ProductRequest product)
    {
        Quantity quantity = _source.Main.Quantity;
        ProductPart[] parts = PartsOf(product);
        Conversion conversion = product.ConversionFrom(quantity);
        ProductLayout plain = Layouts.Of(_source, _leads, parts);
        ProductPart[] held = product.InHeldUnits(parts, quantity, _source.Main.Name?.Variable);

        ProductLayout layout = plain with
        {
            Type = plain.Type with { Origin = OriginOf(parts) },
            Units = Units.Spelling(product.Units ?? plain.Units),
            Attributes = [.. plain.Attributes, .. ModelAttributes(), .. _request.Attributes],
            Radius = product.Radius,
            IsByValidTime = product.IsByValidTime,
            Marks =
                _request.Marks | (IsInSample ? Marks.InSample : 0) | (product.Radius is null ? 0 : Marks.InVicinity),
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

        if (product.Thresholds.Count == 0 || !_source.IsGridded)
        {
            throw new InputException(
                "--radius is for probabilities on a grid. Pass --thresholds, and --grid with a model of stations."
            );
        }

        return new(_source.Domain, kilometres);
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
