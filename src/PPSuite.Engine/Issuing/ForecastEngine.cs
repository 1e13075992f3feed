using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Issuing;

/// <summary>What some products hold, and all that they say of themselves.</summary>
internal sealed record Issued(string[] Variables, NoteText Notes)
{
    public UnmadeProduct[] Unmade { get; init; } = [];
}

/// <summary>
/// Makes products by their <see cref="ForecastPlan"/>s. Every command that issues or scores a forecast comes here. If a
/// product fails, none appears, unless it <see cref="ProductSpec.MayFailAlone">may fail alone</see>.
/// </summary>
internal sealed class ForecastEngine(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    // Evenly spaced, so that verification takes them as they are.
    private static readonly double[] ScoringPercentiles = [.. Enumerable.Range(0, 50).Select(i => 2.0 * i + 1)];

    private readonly HashSet<string> _warned = [];

    /// <summary>True to plan the products and warn of what is known already, and to write nothing.</summary>
    public bool IsDryRun { get; init; }

    /// <summary>
    /// Where the method of one of several variables fails, the products are made again without it. That is not for one
    /// shard to decide, so there it is an error.
    /// </summary>
    public Issued Issue(ForecastOrder order, params ProductSpec[] products)
    {
        using var files = new SharedFiles();
        order = order.Sharing(files);
        List<string> standing = [.. order.Modelled];
        while (true)
        {
            try
            {
                return TryToIssue(order, products);
            }
            catch (Exception error)
                when (Errors.Unwrap(error) is MethodException { Variable: { } name } fault
                    && standing.Count > 1
                    && order.OnlyLeads is null
                    && standing.Contains(name)
                )
            {
                standing.Remove(name);
                Note leftOut = new VariableLeftOut(fault.Message.Replace(ProductCheck.NothingWritten, ""))
                {
                    Variable = name,
                };
                order = order with { Notes = [.. order.Notes, leftOut] };
            }
        }
    }

    /// <summary>Writes a forecast to a scratch file, in the form that scores it best.</summary>
    /// <remarks>With <paramref name="membersPath"/>, it writes the members there too.</remarks>
    public (string Path, string[] Variables) IssueForScoring(ForecastOrder order, string? membersPath = null)
    {
        ProductSpec product = ProductForScoring(plugins.Find(order.Models.File.Manifest.Method).Description);
        ProductSpec[] members = membersPath is null
            ? []
            : [new(membersPath) { Members = ProductSpec.AsInput, IsForScoring = true }];
        return (product.Path, Issue(order, [product, .. members]).Variables);
    }

    /// <summary>A scratch file, in the form that scores a method best.</summary>
    public static ProductSpec ProductForScoring(MethodDescription method)
    {
        bool hasMembers = method.Kind is MethodKind.MemberByMember or MethodKind.Point or MethodKind.Scenarios;
        return new(Scratch.NewPath() + ".nc")
        {
            Members = hasMembers ? ProductSpec.AsInput : null,
            Percentiles = hasMembers ? [] : ScoringPercentiles,
            IsForScoring = true,
        };
    }

    /// <summary>A model of a grid is on its grid anyway, so there the option makes no other set of points.</summary>
    private static ProductSpec WithPlainPoints(ProductSpec product, ForecastOrder order)
    {
        bool isAtStations = order.Forecasts.Target is StationSet || order.Models.File.Stations is not null;
        return product with { Points = product.Points with { OnGrid = product.Points.OnGrid && isAtStations } };
    }

    private Issued TryToIssue(ForecastOrder order, ProductSpec[] products)
    {
        List<(ForecastPlan Plan, ProductSpec[] Products)> plans = [];
        List<ForecastPlan> opened = [];
        List<UnmadeProduct> unmade = [];

        // The products on one set of points share its trouble, such as a terrain that cannot be read.
        bool Succeeds(ProductSpec[] onSamePoints, Action work)
        {
            try
            {
                work();
                return true;
            }
            catch (Exception error) when (OwnTrouble.IsOwn(error) && onSamePoints.All(each => each.MayFailAlone))
            {
                unmade.AddRange(
                    onSamePoints.Select(each => new UnmadeProduct(each.Path, Errors.Unwrap(error).Message))
                );
                return false;
            }
        }

        void Each(Action<ForecastPlan> work) =>
            plans.RemoveAll(each => !Succeeds(each.Products, () => work(each.Plan)));

        try
        {
            IEnumerable<ProductSpec> plain = products.Select(product => WithPlainPoints(product, order));
            foreach (
                ProductSpec[] onSamePoints in plain.GroupBy(product => product.Points, (_, same) => same.ToArray())
            )
            {
                if (
                    Succeeds(onSamePoints, () =>
                        opened.Add(new(order, onSamePoints[0].Points, onSamePoints, plugins, reporter))
                    )
                )
                {
                    plans.Add((opened[^1], onSamePoints));
                }
            }

            Warn(opened, unmade);
            if (!IsDryRun)
            {
                Each(plan => plan.Open());
                Each(plan => plan.Run(reporter, cancellation));
                Each(plan => plan.Commit());
            }

            return Warn([.. plans.Select(each => each.Plan)], unmade);
        }
        finally
        {
            opened.ForEach(plan => plan.Dispose());
        }
    }

    /// <summary>Each warning is given once, as soon as it is known.</summary>
    private Issued Warn(List<ForecastPlan> plans, List<UnmadeProduct> unmade)
    {
        if (plans.Count == 0)
        {
            throw new InputException(unmade[0].Why);
        }

        Layout layout = plans[0].Layout;
        var notes = new NoteText(plans.SelectMany(plan => plan.Notes), layout.ModelledNames);
        foreach (string warning in notes.Warnings)
        {
            if (_warned.Add(warning))
            {
                reporter.Warn(warning);
            }
        }

        return new([.. layout.ModelledNames, .. layout.Directions], notes)
        {
            Unmade = [.. unmade, .. plans.SelectMany(plan => plan.Unmade)],
        };
    }
}
