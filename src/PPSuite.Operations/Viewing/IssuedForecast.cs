using PPSuite.Engine.Alignment;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Viewing;

/// <summary>
/// The numbers of one issued product, as a forecaster chooses to see them. What is not chosen is the first variable,
/// station and lead.
/// </summary>
internal sealed class IssuedForecast : IDisposable
{
    private readonly SharedFiles _shared = new();
    private readonly PlotRequest _request;

    /// <exception cref="NotFoundException">There is no such variable, place or lead.</exception>
    public IssuedForecast(IssuedCycle issued, ForecastQuery query)
    {
        Issued = issued;
        _request = issued.Product.Request(issued.Suite, issued.Cycle, _shared);
        try
        {
            Variables = [.. PlottedVariable.AllNamesIn(_request).Select(name => new PlottedVariable(_request, name))];
            Chosen = VariableCalled(query);
            Leads = [.. Variables.SelectMany(variable => variable.Leads).Distinct().Order()];
            Lead = LeadCalled(query);
            Place = ChosenPlace.Of(Chosen.Source.Target, query);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IssuedCycle Issued { get; }

    /// <summary>On all the product's points.</summary>
    public PlottedVariable[] Variables { get; }

    public PlottedVariable Chosen { get; }

    public TimeSpan[] Leads { get; }

    public TimeSpan Lead { get; }

    /// <summary>Null on a grid where none is chosen.</summary>
    public ChosenPlace? Place { get; }

    public ForecastQuery Query =>
        Issued.Query with
        {
            Variable = Chosen.Name,
            Lead = Text.Hours(Lead),
            Station = Place?.Station.Id,
        };

    public string[] Notes => _request.NotesOf(Chosen);

    public bool IsOnOwnPoints => Issued.Product.IsOnOwnPoints(Pipeline);

    public Sensor[] Sensors =>
        IsAtOwnStation && Pipeline.Observations is not null
            ?
            [
                .. Pipeline.Modelled.Select(variable =>
                    Sensor.Of(Issued.Suite, Pipeline, Issued.Ledger, variable, Place!.Station.Id)
                ),
            ]
            : [];

    /// <summary>The chosen variable if it is modelled, and otherwise the pipeline's first.</summary>
    public string ScoredVariable => Pipeline.Modelled.Contains(Chosen.Name) ? Chosen.Name : Pipeline.Variable;

    public StationSkill? Skill =>
        IsAtOwnStation
            ? RollingSkill.Of(Issued.Ledger, Pipeline, ScoredVariable)?.ByStation?.GetValueOrDefault(Place!.Station.Id)
            : null;

    private Pipeline Pipeline => Issued.Pipeline;

    private bool IsAtOwnStation => IsOnOwnPoints && Chosen.Source.Target is StationSet;

    /// <summary>One of <see cref="Variables"/> at the chosen place alone.</summary>
    public PlottedVariable AtPlace(PlottedVariable variable) =>
        new(_request, variable.Name, new StationSet([Place!.Station]));

    /// <summary>
    /// The values of a variable that has some at the chosen place, with its raw forecast and its reports.
    /// </summary>
    public StationForecast ValuesOf(PlottedVariable variable)
    {
        PlotRequest request = _request;
        if (IsOnOwnPoints)
        {
            SourceInput source = Pipeline.Sources.FirstOrDefault(
                each => each.Variables.Contains(variable.Name),
                Pipeline.First
            );
            ObservationRequest? reports = new ObservationArchive(Issued.Suite, Pipeline, Issued.Ledger).Request(
                Issued.Cycle + Leads[0],
                Issued.Cycle + Leads[^1],
                WarningsOnly.Silent
            );
            request = (request with { Raw = Archived(source, Issued.Cycle), Observations = reports }).Sharing(_shared);
        }

        return StationForecast.Of(request, variable.Name, Place!.Station)!;
    }

    /// <summary>
    /// Of a blend: each source's raw forecast, from the newest of its cycles that could serve. An amount is shared out
    /// among the product's shorter steps.
    /// </summary>
    public IEnumerable<Track> SourcesOf(PlottedVariable variable)
    {
        foreach (SourceInput source in Pipeline.HasNamedSources && IsOnOwnPoints ? Pipeline.Sources : [])
        {
            Track? TrackOf(DateTime cycle) =>
                Archived(source, cycle) is { } files
                    ? Track.Of(
                        cycle == Issued.Cycle ? $"{source.Name}, raw" : $"{source.Name}, raw, of {cycle:d MMM HH:mm}",
                        _request with
                        {
                            Product = files with
                            {
                                Every = variable.Source.Main.Name?.Window is null ? null : Pipeline.Every,
                            },
                            Cycle = cycle,
                        },
                        variable.Name,
                        Place!.Station
                    )
                    : null;

            if (
                Pipeline
                    .CyclesServing(source, Issued.Cycle)
                    .Select(TrackOf)
                    .FirstOrDefault(track => track is not null) is
                { } newest
            )
            {
                yield return newest;
            }
        }
    }

    /// <summary>What the same product said in the cycles before, where those reach into this one.</summary>
    public IEnumerable<Track> EarlierOf(PlottedVariable variable)
    {
        foreach (DateTime cycle in Issued.Earlier)
        {
            Run? run = IssuedProduct.RunOf(Issued.Ledger, Pipeline, cycle);
            IssuedProduct? earlier = Array.Find(IssuedProduct.AllOf(Issued.Suite, Pipeline, cycle, run), product =>
                product.IsThere
                && (product.Key == Issued.Product.Key || (product.Key == IssuedProduct.RecordKey && IsOnOwnPoints))
            );
            if (earlier is null)
            {
                continue;
            }

            PlotRequest request = _request with
            {
                Product = _request.Product with { Files = [earlier.NumbersPath] },
                Cycle = cycle,
            };
            Track? track = Track.Of($"cycle of {cycle:d MMM HH:mm}", request, variable.Name, Place!.Station);
            if (track?.Medians.Keys.Any(time => time >= Issued.Cycle + variable.Leads[0]) == true)
            {
                yield return track;
            }
        }
    }

    public void Dispose() => _shared.Dispose();

    /// <summary>Null where the archive does not have that cycle of the source.</summary>
    private ForecastRequest? Archived(SourceInput source, DateTime cycle)
    {
        // A degraded cycle may lack the source's first variable, and still have others.
        if (new ForecastArchive(Issued.Suite, Pipeline, source).Find(cycle) is not { Variables: [var any, ..] })
        {
            return null;
        }

        ForecastRequest request = new ForecastArchive(Issued.Suite, Pipeline, source, any).Request(
            [cycle],
            WarningsOnly.Silent
        );
        return request.Files.Count > 0 ? request with { Shared = _shared } : null;
    }

    private PlottedVariable VariableCalled(ForecastQuery query) =>
        Array.Find(Variables, variable => variable.Name == (query.Variable ?? variable.Name))
        ?? throw new NotFoundException(
            $"{Issued.Product.Title} has "
                + $"{(query.Variable is { } asked ? $"no {Text.Quote(asked)}" : "nothing to draw")} in this cycle.",
            Variables
                .Select(variable => new Link(variable.Title, (query with { Variable = variable.Name }).At()))
                .Append(new("The archive's record", (Issued.Query with { Product = IssuedProduct.RecordKey }).At()))
        );

    private TimeSpan LeadCalled(ForecastQuery query)
    {
        if (query.Lead is not { } asked)
        {
            return Chosen.Leads[0];
        }

        int index = Array.FindIndex(Leads, lead => Text.Hours(lead) == asked.TrimEnd('h'));
        return index >= 0
            ? Leads[index]
            : throw new NotFoundException(
                $"There is no lead {Text.Quote(asked)}. They are {Text.Some(Leads.Select(Text.Hours))} h.",
                [new("The first lead", (query with { Lead = null }).At())]
            );
    }
}
