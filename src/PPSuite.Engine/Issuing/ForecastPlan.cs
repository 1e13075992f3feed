using PPSuite.Engine.Blends;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Engine.Updates;

namespace PPSuite.Engine.Issuing;

/// <summary>
/// A forecast's whole way, from the input files to the products on one set of points. Building it plans every step, and
/// so refuses what cannot be served before any value is read.
/// <code>
/// each variable and source   read ─ sample ─ predict ⇄ corrections ─ retime       Calibration
/// each variable              blend ─ count the gaps ─ update                      SlicesOf
/// each set of scenarios      members ─ shared sums ─ consistency                  Scenarios
/// each product               regrid ─ derive ─ summarise ─ cut ─ file or picture  Product
/// </code>
/// </summary>
internal sealed class ForecastPlan : IDisposable
{
    /// <summary>Enough for smooth percentiles and probabilities from a method that draws members.</summary>
    public const int MembersBehindDistribution = 200;

    private const long MostValuesInSmallCycle = 8_000_000;

    /// <summary>A distribution takes about as much room as this many members.</summary>
    private const int LeastValuesAtPoint = 20;

    private readonly ForecastOrder _order;
    private readonly PluginCatalog _plugins;
    private readonly Calibration _calibration;
    private readonly BlendStep _blend;
    private readonly InputGaps _gaps = new();
    private readonly List<UnmadeProduct> _unmade = [];
    private readonly UpdateStep? _update;
    private readonly KeptCycle? _kept;

    /// <summary>For an update on a grid, whose reports are set beside the forecast at the model's stations.</summary>
    private readonly ForecastPlan? _atStations;

    private readonly IStep[] _afterBlend;
    private readonly Branch _products;
    private readonly int _membersDrawn;

    /// <param name="order">It must share its files.</param>
    /// <param name="points">Where to forecast.</param>
    /// <param name="products">Those on these points. There may be none, for a caller that reads
    /// <see cref="Slices"/>.</param>
    /// <param name="plugins">The methods.</param>
    /// <param name="reporter">For what the readers and the methods say.</param>
    public ForecastPlan(
        ForecastOrder order,
        Points points,
        ProductSpec[] products,
        PluginCatalog plugins,
        IReporter reporter
    )
    {
        _plugins = plugins;
        _kept = KeptCycle.For(order, points);
        _order = _kept?.Order ?? order;
        _calibration = new(_order, points, plugins, reporter);
        try
        {
            if (_order.Update is { } request)
            {
                bool isSpreadToGrid = points.OnGrid && order.Models.File.Stations is not null;
                _atStations = isSpreadToGrid ? new(order, default, products: [], plugins, WarningsOnly.Silent) : null;
                _update = new(request, _calibration.RawOf, _atStations?.AsSourceOfUpdates());
            }

            _blend = new(_calibration.Forecasts.Select(forecast => forecast.Cell.Variable));
            _afterBlend = _update is null ? [_gaps] : [_gaps, _update];
            Layout = _afterBlend.Aggregate(_blend.Plan(_calibration.Layout), (layout, step) => step.Plan(layout));
            _membersDrawn = MembersToDraw(products, Layout);
            _products = new([], [Scenarios(products, Layout, Guarded), .. Keeping()]);
            _products.Plan(Layout);
            SkippedLeads = _order.OnlyLeads is { } wanted ? LeadsNotNeededFor(wanted) : [];
        }
        catch
        {
            _atStations?.Dispose();
            _calibration.Dispose();
            throw;
        }
    }

    /// <summary>That of the blended forecast, from which all the products are made.</summary>
    public Layout Layout { get; }

    /// <summary>The leads that are not forecast, since none that is wanted depends on them.</summary>
    public TimeSpan[] SkippedLeads { get; }

    /// <summary>Those of all the products.</summary>
    public IEnumerable<Note> Notes => [.. SharedNotes, .. _products.Notes];

    /// <summary>Those that may fail alone, and did.</summary>
    public IReadOnlyList<UnmadeProduct> Unmade => _unmade;

    private Note[] SharedNotes =>
        [.. _order.Notes, .. _calibration.Notes, .. _blend.Notes, .. _afterBlend.SelectMany(step => step.Notes)];

    /// <summary>Plans a product on the layout that is expected, where there is no model or input to ask.</summary>
    /// <returns>What is known already of that product.</returns>
    public static Note[] Check(ProductSpec product, Layout expected, ForecastRequest forecasts, PluginCatalog plugins)
    {
        using Branch branch = Scenarios([product], expected, each => Product(each, forecasts, plugins, staged: null));
        branch.Plan(expected);
        return [.. branch.Notes];
    }

    public void Open() => _products.Open();

    /// <summary>Writes all the products, which take their names only at <see cref="Commit"/>.</summary>
    public void Run(IReporter reporter, CancellationToken cancellation)
    {
        double slices = Layout.Cycles.Length * Layout.Leads.Except(SkippedLeads).Count();
        foreach ((int index, Slice slice) in Slices(Layout.Cycles).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            _products.Take(slice);
            reporter.Progress("Applying", (index + 1) / slices);
        }

        if (_order.OnlyLeads is null)
        {
            _gaps.RequireValues();
        }

        _products.Finish(SharedNotes);
    }

    public void Commit() => _products.Commit();

    /// <summary>
    /// The blended forecast of some cycles. Each lead is forecast while the one before is used, or where cycles are
    /// small,
    /// each cycle.
    /// </summary>
    public IEnumerable<Slice> Slices(DateTime[] cycles)
    {
        long valuesAtPoint = _calibration.Forecasts.Sum(forecast =>
            (long)forecast.Raw.Series.Count
            * Math.Max(forecast.Raw.Members(0), LeastValuesAtPoint)
            * forecast.Leads.Length
        );
        IEnumerable<Slice> slices =
            valuesAtPoint * Layout.Target.Count > MostValuesInSmallCycle
                ? cycles.SelectMany(SlicesOf).OneAhead()
                : cycles.Select(cycle => SlicesOf(cycle).ToArray()).OneAhead().SelectMany(whole => whole);
        foreach (Slice slice in slices)
        {
            yield return slice;
            Release(slice.Forecasts.Values);
            ArrayStock.CollectIfMuchIsLeft();
        }
    }

    public void Dispose()
    {
        _products.Dispose();
        _atStations?.Dispose();
        _calibration.Dispose();
        ArrayStock.Clear();
    }

    private static void Release(IEnumerable<LeadForecast> forecasts)
    {
        foreach (LeadForecast forecast in forecasts)
        {
            forecast.Release?.Invoke();
        }
    }

    /// <summary>Products with as many members and the same coupling see the same members.</summary>
    private static Branch Scenarios(ProductSpec[] products, Layout layout, Func<ProductSpec, ISink> sinkOf)
    {
        int drawn = MembersToDraw(products, layout);
        List<ISink> sets = [];
        foreach (
            IEnumerable<ProductSpec> alike in products.GroupBy(each => (MembersOf(each, layout).Length, each.Coupling))
        )
        {
            ProductSpec first = alike.First();
            var members = new MemberStep(MembersOf(first, layout), first.Coupling, drawn);
            sets.Add(
                new Branch([members], new SharedSums(new Branch([new ConsistencyStep()], [.. alike.Select(sinkOf)])))
            );
        }

        return new([], [.. sets]);
    }

    private static Branch Product(
        ProductSpec product,
        ForecastRequest forecasts,
        PluginCatalog plugins,
        Func<string, string>? staged
    )
    {
        ProductSpec numbers = Pictures.NumbersOf(product);
        IStep[] steps =
        [
            new RegridStep(numbers.Regrid, forecasts.Options),
            new DeriveStep(numbers, forecasts.Options, plugins),
            new SummaryStep(numbers, forecasts),
        ];
        ISink SinkOf(ProductSpec file) =>
            file switch
            {
                { Sink: { } own } => own,
                _ when !Pictures.IsPicture(file.Path) => new ProductSink(file, staged),
                { Warnings: not null } => new WarningPicture(file, staged),
                _ => new PictureSink(file, forecasts, staged),
            };

        List<ISink> files =
        [
            .. product.Files.Select(file => new Branch([new CutStep(file), new PaintStep(file)], SinkOf(file))),
        ];
        if (product.Copy is { } copy)
        {
            files.Add(
                new OwnTrouble(new Branch([new CutStep(product)], new ProductSink(new(copy), staged)), onFailure: _ =>
                { })
            );
        }

        return new(steps, [.. files]);
    }

    private static double[] MembersOf(ProductSpec product, Layout layout) =>
        Pictures.NumbersOf(product).MembersFor(layout);

    private static int MembersToDraw(ProductSpec[] products, Layout layout) =>
        products
            .Select(product => MembersOf(product, layout).Length)
            .Where(count => count > 0)
            .DefaultIfEmpty(MembersBehindDistribution)
            .Max();

    private ISink Guarded(ProductSpec product)
    {
        Branch branch = Product(product, _order.Forecasts, _plugins, _order.Staged);
        return product.MayFailAlone
            ? new OwnTrouble(branch, error => _unmade.Add(new(product.Path, error.Message)))
            : branch;
    }

    /// <summary>A cycle that cannot be kept only makes its updates slower.</summary>
    private ISink[] Keeping() =>
        _kept is null || _update is not null ? [] : [new OwnTrouble(_kept, onFailure: _ => { })];

    private UpdateStep.AtStations AsSourceOfUpdates() => new(_update!, SlicesOf);

    private IEnumerable<Slice> SlicesOf(DateTime cycle)
    {
        IEnumerable<Slice> blended = _kept is { IsRecalled: true } ? _kept.Slices(cycle, Layout) : Blended(cycle);
        return blended.Select(slice => _afterBlend.Aggregate(slice, (before, step) => step.Run(before)));
    }

    private IEnumerable<Slice> Blended(DateTime cycle)
    {
        // A source may have leads that the blend does not.
        HashSet<TimeSpan> leads = [.. Layout.Leads];
        IEnumerable<Slice> calibrated = _calibration.Slices(cycle, _membersDrawn, SkippedLeads);
        foreach (
            Slice slice in _blend
                .WithBorrowedLeads(cycle, calibrated, SkippedLeads)
                .Where(each => leads.Contains(each.Lead))
        )
        {
            Slice blended = _blend.Run(slice);
            Release(slice.Forecasts.Values.Except(blended.Forecasts.Values));
            yield return blended;
        }
    }

    private TimeSpan[] LeadsNotNeededFor(TimeSpan[] wanted)
    {
        Reach reach = Reach.InTurn([_blend.Reach, .. _afterBlend.Select(step => step.Reach), _products.Reach]);
        bool IsNeeded(TimeSpan lead) => wanted.Any(each => lead >= each - reach.Before && lead <= each + reach.After);

        HashSet<TimeSpan> skipped = [.. _calibration.Layout.Leads.Where(lead => !IsNeeded(lead))];
        if (_order.Recent is not null)
        {
            // A blend judges each source's recent errors at that source's first lead.
            skipped.ExceptWith(
                _calibration.Layout.Variables.SelectMany(source => source.Times.Leads.Intersect(Layout.Leads).Take(1))
            );
        }

        return [.. skipped];
    }
}
