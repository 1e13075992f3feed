using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>Writes a cycle's products and pictures under the names from which they are published.</summary>
internal sealed class ProductStager(JobSite site, JobOrder order, ModelFile model, ForecastRequest forecasts)
{
    private readonly Pipeline _pipeline = site.Pipeline;

    public Applied Stage(Marks marks, (string Name, string Text)[] notes)
    {
        using var history = new RecentHistory(site, order);
        RecentRequest? recent = RecentErrors.IsFitted(model) ? history.RequestFor(model) : null;
        List<Applied> applied = [];
        Product[] outputs = Publisher.Outputs(site.Forecasts, _pipeline, order.Cycle);
        foreach (IGrouping<Points, Product> products in outputs.GroupBy(PointsOf))
        {
            ProductSpec[] staged = [.. products.Select(Staged)];
            ApplyRequest request = RequestFor(products.Key, staged, recent) with
            {
                Marks = marks,
                Attributes = AttributesOf(notes),
            };
            Applied outcome = new Applier(site.Plugins, site.Reporter, default).Apply(request);
            applied.Add(outcome);
            string[] remarks = [.. notes.Select(note => note.Text), .. outcome.Doubts, .. outcome.Shortfalls];
            foreach ((Product product, ProductSpec numbers) in products.Zip(staged))
            {
                if (Pictures.IsPicture(product.Request.Path))
                {
                    Draw(product, numbers.Path, remarks);
                }
            }
        }

        return new(
            [.. applied.SelectMany(each => each.Doubts).Distinct()],
            [.. applied.SelectMany(each => each.Shortfalls).Distinct()]
        );
    }

    private Points PointsOf(Product product)
    {
        bool isAtStations = _pipeline.Stations is not null || model.Stations is not null;
        return new(product.OnGrid && isAtStations, product.Onto);
    }

    private ProductSpec Staged(Product product)
    {
        if (Pictures.IsPicture(product.Request.Path))
        {
            return Pictures.Behind(product.Request);
        }

        return product.Request with
        {
            WrittenAs = Publisher.Staged(product.Request.Path, order.Owner),
        };
    }

    private ApplyRequest RequestFor(Points points, ProductSpec[] staged, RecentRequest? recent)
    {
        Terrain? terrain = points.Onto is null ? null : Terrain.Read(points.Onto, forecasts.Options);
        bool hasSeveral = _pipeline.Variables.Count > 1 || model.Manifest.Variables is not null;
        bool canSpread = model.Leaves().Any(leaf => SpatialModel.Of(leaf) is not null);
        return new(model, forecasts with { Terrain = terrain }, staged)
        {
            Variables = hasSeveral ? _pipeline.Variables : null,
            OnGrid = points.OnGrid,
            Device = site.Suite.Device,
            Recent = points.OnGrid && !canSpread ? null : recent,
        };
    }

    /// <summary>Applying says by itself that a product is in sample.</summary>
    private (string Name, string Value)[] AttributesOf((string Name, string Text)[] notes) =>
        [
            .. notes.Where(note => note.Name != "in_sample"),
            .. _pipeline.Attributions.Select(text => (Attribution.Name, text)),
        ];

    private void Draw(Product product, string numbers, string[] notes)
    {
        var request = new PlotRequest(new([numbers], "", new(WarningsOnly.Silent) { Variables = site.Suite.Variables }))
        {
            Raw = forecasts.FirstSource with { Predictors = [], Lag = null },
            Stations = product.Stations,
            Notes = [.. notes, .. _pipeline.Attributions],
        };
        AtomicFile.WriteText(
            Publisher.Staged(product.Request.Path, order.Owner),
            Pictures.Draw(request, product.Request.Path)
        );
    }

    /// <summary>Products on the same points are made together.</summary>
    private readonly record struct Points(bool OnGrid, string? Onto);
}
