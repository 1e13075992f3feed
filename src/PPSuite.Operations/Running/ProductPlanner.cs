using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Running;

/// <summary>Plans a product on the layout that suite.yaml promises, with no model and no forecast file.</summary>
internal static class ProductPlanner
{
    /// <summary>Where suite.yaml names no leads, any window that hourly leads could fill passes.</summary>
    private static readonly TimeSpan[] AnyLeads =
    [
        .. Enumerable.Range(0, 46 * 24 + 1).Select(hours => TimeSpan.FromHours(hours)),
    ];

    private static readonly RectangularGrid AnyGrid = new(
        new LatitudeLongitude(),
        Axis.Even(0, 1, 2, isLongitude: true),
        Axis.Even(0, 1, 2, isLongitude: false)
    );

    /// <summary>What the product will say of itself in any cycle.</summary>
    /// <exception cref="InputException">The product cannot be made.</exception>
    public static string[] Warnings(Pipeline pipeline, Product product, PluginCatalog plugins, DateTime now)
    {
        var forecasts = new ForecastRequest([], "", pipeline.First.Input.Options);
        List<Note> notes = [];
        foreach (TimeSpan hour in pipeline.Cycles)
        {
            // Only the hour matters, and for a local day the zone's present rules.
            DateTime cycle = now.Date + hour;
            notes.AddRange(
                ForecastPlan.Check(
                    Planned(pipeline, product, cycle),
                    Expected(pipeline, product, cycle),
                    forecasts,
                    plugins
                )
            );
        }

        return new NoteText(notes, pipeline.Modelled).Warnings;
    }

    /// <summary>A station list that is not there yet has a warning of its own.</summary>
    private static ProductSpec Planned(Pipeline pipeline, Product product, DateTime cycle) =>
        File.Exists(pipeline.Stations) ? product.At(cycle, pipeline) with { Path = product.Spec.Path } : product.Spec;

    private static Layout Expected(Pipeline pipeline, Product product, DateTime cycle)
    {
        // With no station list, the forecast files may have stations of their own.
        bool isAtStations =
            (
                pipeline.Stations is not null
                || (ProductFile.NeedsPlaces(product.Spec.Path) && product.Spec.Regions is null)
            ) && !product.OnGrid;
        StationSet? listed =
            isAtStations && File.Exists(pipeline.Stations) ? pipeline.ReadStations(WarningsOnly.Silent) : null;
        Geometry target = isAtStations ? listed ?? new([new("any")]) : AnyGrid;
        return new(
            [cycle],
            target,
            DomainMaker.WithoutOrography(target),
            [.. pipeline.Modelled.Select(name => Expected(pipeline, name))]
        )
        {
            KnowsPoints = listed is not null,
            MainVariable = pipeline.Modelled is [var only] ? only : null,
            Directions = [.. pipeline.Variables.Except(pipeline.Modelled)],
        };
    }

    private static VariableLayout Expected(Pipeline pipeline, string name)
    {
        ForecastInput[] inputs =
        [
            .. pipeline.Sources.Where(source => source.Variables.Contains(name)).Select(source => source.Input),
        ];
        VariableName? known = pipeline.First.Input.Options.Variables.Parse(name);
        Quantity quantity = known?.Quantity ?? new(name, "1") { HasMassAtLower = pipeline.IsTarget(name) };
        var type = new FieldType(
            name,
            "",
            Level.Unstated,
            known?.Variable.Statistic ?? Statistic.Instant,
            quantity.Units,
            known?.Variable
        );

        TimeSpan[] offered = Retiming.Joined(
            inputs.Select(input => TimeAxis.Of([.. input.Leads ?? AnyLeads], length: null))
        );
        if (pipeline.Every is { Step: var step } && !(known?.Window > step))
        {
            offered =
            [
                .. offered.Union(Enumerable.Range(1, (int)(offered[^1] / step)).Select(count => count * step)).Order(),
            ];
        }

        TimeAxis times = TimeAxis.Of(Array.FindAll(offered, lead => !(lead < known?.Window)), known?.Window);
        if (type.Statistic != Statistic.Instant && known?.Window is null)
        {
            times = times with { Lengths = [.. times.Leads.Select(lead => (TimeSpan?)times.StepBefore(lead))] };
        }

        int members = inputs.Max(input => input.Members) ?? 1;
        return new(quantity, type, times)
        {
            RawMembers = [.. Enumerable.Range(0, members).Select(member => (double)member)],
        };
    }
}
