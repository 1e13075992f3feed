using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Viewing;

/// <summary>
/// The pipeline, the cycle and the product that a query means. What it leaves out is the first or the latest.
/// </summary>
internal sealed class IssuedCycle
{
    private const int CyclesOffered = 40;

    /// <exception cref="NotFoundException">There is no such pipeline, cycle or product.</exception>
    public IssuedCycle(Suite suite, Ledger ledger, ForecastQuery query)
    {
        Suite = suite;
        Ledger = ledger;
        Pipeline = PipelineCalled(suite, query.Pipeline, "forecast");
        DateTime[] all = [.. new IssuedRecord(suite, Pipeline).Cycles];
        Cycle = query.Cycle is { } time ? Instants.Parse(time)?.Time ?? default : all.FirstOrDefault();
        if (!all.Contains(Cycle))
        {
            string when = query.Cycle is { } asked ? $"for {Text.Quote(asked)}" : "yet";
            IEnumerable<Link> nearest = all.OrderBy(cycle => Cycle == default ? default : (cycle - Cycle).Duration())
                .Take(5)
                .Select(cycle => new Link(
                    $"The cycle of {Text.Time(cycle)}",
                    (query with { Cycle = ForecastQuery.NameOf(cycle), Product = null }).At()
                ));
            throw new NotFoundException(
                $"{Pipeline.Name} has issued nothing {when}.",
                [
                    .. nearest,
                    new($"The runs of {Pipeline.Name}", new ForecastQuery { Pipeline = Pipeline.Name }.At("runs")),
                ]
            );
        }

        Cycles = [.. all.Take(CyclesOffered)];
        Earlier = [.. all.Where(cycle => cycle < Cycle).Take(3)];
        Run = IssuedProduct.RunOf(ledger, Pipeline, Cycle);
        Products = IssuedProduct.AllOf(suite, Pipeline, Cycle, Run);
        Product = ProductCalled(query);
    }

    public Suite Suite { get; }

    public Ledger Ledger { get; }

    public Pipeline Pipeline { get; }

    public DateTime Cycle { get; }

    /// <summary>The latest, newest first.</summary>
    public DateTime[] Cycles { get; }

    /// <summary>The few before this one, newest first.</summary>
    public DateTime[] Earlier { get; }

    /// <summary>Null where the ledger has lost it.</summary>
    public Run? Run { get; }

    public IssuedProduct[] Products { get; }

    public IssuedProduct Product { get; }

    public ForecastQuery Query =>
        new()
        {
            Pipeline = Pipeline.Name,
            Cycle = ForecastQuery.NameOf(Cycle),
            Product = Product.Key,
        };

    /// <summary>
    /// With no name, the first. The ways of its error lead to <paramref name="page"/> for each pipeline.
    /// </summary>
    public static Pipeline PipelineCalled(Suite suite, string? name, string page) =>
        (name is null ? suite.Pipelines[0] : suite.Find(name))
        ?? throw new NotFoundException(
            $"There is no pipeline {Text.Quote(name!)}.",
            suite.Pipelines.Select(each => new Link(each.Name, new ForecastQuery { Pipeline = each.Name }.At(page)))
        );

    private IssuedProduct ProductCalled(ForecastQuery query)
    {
        IssuedProduct[] there = Array.FindAll(Products, product => product.IsThere);
        if (Array.Find(there, product => product.Key == (query.Product ?? product.Key)) is { } found)
        {
            return found;
        }

        string why = Array.Find(Products, product => product.Key == query.Product) is { } gone
            ? $"{gone.Title} can no longer be drawn. Its file is gone, "
                + $"it was made before an edit, or it is older than the last {ProductCopies.CyclesKept} cycles."
            : $"The cycle of {Text.Time(Cycle)} has no product {Text.Quote(query.Product ?? "")}.";
        throw new NotFoundException(
            why,
            there.Select(product => new Link(
                product.Title,
                (query with { Product = product.Key, Variable = null }).At()
            ))
        );
    }
}
