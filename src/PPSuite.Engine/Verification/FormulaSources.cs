using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Verification;

/// <summary>The variables that some formulas are made from, as one set of forecast files has them.</summary>
internal sealed class FormulaSources
{
    private static readonly Role[] Values = [Role.Member, Role.Percentile, Role.Mean, .. Roles.OfThresholds];

    private readonly ForecastRequest _request;

    /// <param name="request">It must share its files.</param>
    /// <param name="names">Those that the files lack are passed over.</param>
    public FormulaSources(ForecastRequest request, IEnumerable<string> names)
    {
        _request = request with { Roles = Values, Predictors = [] };
        All =
        [
            .. names
                .Where(name => Has(request, name))
                .Select(name => ForecastSource.Open(_request with { Variable = name })),
        ];
    }

    public ForecastSource[] All { get; }

    /// <summary>True where the files have a variable in any form.</summary>
    public static bool Has(ForecastRequest request, string name) =>
        InputLack.Of(
            request with
            {
                Variable = name,
                Roles = ScoredForecast.Forms,
                From = null,
                To = null,
                Except = [],
            }
        )
            is null;

    /// <summary>The layout of a stream of some of the sources, on some points.</summary>
    public Layout LayoutOf(IEnumerable<ForecastSource> sources, Geometry target, Domain domain, double[] members)
    {
        static VariableLayout VariableOf(ForecastSource source)
        {
            VariableLayout variable = VariableLayout.Of(source, source.Leads);
            return variable with { Type = variable.Type with { Role = Role.Member } };
        }

        DateTime[] cycles = [.. All.SelectMany(source => source.Cycles).Distinct().Order()];
        return new(cycles, target, domain, [.. sources.Select(VariableOf)])
        {
            Members = members,
            Paths = _request.Files,
            IsRemapped = true,
        };
    }
}
