using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Forecasting;

/// <summary>
/// The start of a stream: the calibrated forecast of each variable from each source, on one set of points and on the
/// product's cycles. The order must share its files.
/// </summary>
internal sealed class Calibration : IDisposable
{
    /// <summary>
    /// A network at work on a lead takes up to 20 times its raw ensemble. As much is left for the rest.
    /// </summary>
    private const int EnsemblesOfRoom = 40;

    private readonly ForecastOrder _order;
    private readonly List<SourceForecast> _opened = [];
    private readonly List<Note> _notes = [];
    private readonly RetimedForecast[] _serving;

    public Calibration(ForecastOrder order, Points points, PluginCatalog plugins, IReporter reporter)
    {
        _order = order;
        var choice = new ModelChoice(order, GivenSource.Of(order, reporter), plugins);
        _notes.AddRange(choice.Notes);
        try
        {
            Open(choice.Cells, points, plugins);
            DateTime[] cycles = ProductCycles();
            RetimedForecast[] retimed =
            [
                .. _opened.Select(each => new RetimedForecast(each, cycles, order.MayUseEarlyCycles)),
            ];
            _serving = [.. retimed.Where(each => each.Layout.Times.Leads.Length > 0).OrderBy(PlaceOfVariable)];
            Layout = LayoutOf(cycles, points);
            _notes.AddRange([.. retimed.SelectMany(NotesOfCycles), .. NotesOfLeads(), .. NotesOfOrigin()]);
            _notes.Add(NoteOfPlugins(plugins));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Layout Layout { get; }

    /// <summary>In the order of the layout's variables.</summary>
    public IEnumerable<SourceForecast> Forecasts => _serving.Select(each => each.Forecast);

    /// <summary>The cycle of a source that serves one of the product's, or null where none does.</summary>
    public DateTime? CycleOf(SourceForecast forecast, DateTime cycle) =>
        _serving.First(each => each.Forecast == forecast).CycleServing(cycle);

    /// <summary>A variable's raw forecasts from the first source that has it.</summary>
    public ForecastSource RawOf(string variable) => _serving.First(each => each.Layout.Name == variable).Forecast.Raw;

    public IEnumerable<Note> Notes => [.. _notes, .. Forecasts.SelectMany(forecast => forecast.Notes)];

    /// <summary>One cycle's slices, lazily. Cycles come in order, and each is read to its end.</summary>
    /// <param name="cycle">One of the layout's.</param>
    /// <param name="members">How many to ask of a method that draws its own.</param>
    /// <param name="skipped">The leads that get no slice.</param>
    public IEnumerable<Slice> Slices(DateTime cycle, int members, params TimeSpan[] skipped)
    {
        List<(VariableKey Key, RetimedForecast.Cursor Cursor)> cells = [];
        foreach (RetimedForecast source in _serving)
        {
            if (source.Begin(cycle, members, skipped) is { } cursor)
            {
                cells.Add((source.Layout.Key, cursor));
            }
        }

        int atOnce = CellsAtOnce();
        foreach (TimeSpan lead in Layout.Leads.Except(skipped))
        {
            LeadForecast?[] made = SideBySide.Map(cells, cell => cell.Cursor.At(cycle + lead), atOnce);
            yield return new(cycle, lead)
            {
                Forecasts = cells
                    .Zip(made)
                    .Where(each => each.Second is not null)
                    .ToDictionary(each => each.First.Key, each => each.Second!),
            };
        }

        cells.ForEach(cell => cell.Cursor.ReadToEnd());
    }

    public void Dispose() => _opened.ForEach(forecast => forecast.Dispose());

    /// <summary>As many as the memory of the machine, or of its container, is sure to hold.</summary>
    private int CellsAtOnce()
    {
        long members = Forecasts.Max(forecast => forecast.Raw.Members(0));
        long bytesOfCell = EnsemblesOfRoom * members * Layout.Target.Count * sizeof(float);
        return (int)Math.Clamp(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / bytesOfCell, 1, _serving.Length);
    }

    private int PlaceOfVariable(RetimedForecast forecast) => Array.IndexOf(_order.Modelled, forecast.Layout.Name);

    /// <summary>
    /// All are on the points of the first. Without the first source, a product on its grid keeps that grid.
    /// </summary>
    private void Open(IEnumerable<ChosenCell> cells, Points points, PluginCatalog plugins)
    {
        ForecastRequest asked = _order.Forecasts;
        Terrain? terrain = points.Onto is null ? null : Terrain.Read(points.Onto, asked.Options);
        Geometry? target = points.OnGrid && asked.Target is StationSet ? null : asked.Target;
        foreach (ChosenCell cell in cells)
        {
            bool isOnGrid = points.OnGrid || cell.Model.Stations is null;
            bool isOfLaterSource = cell.Source.Name != _order.Models.Sources[0].Name;
            if (target is null && isOnGrid && isOfLaterSource && cell.Variable.File.Grid is { } stored)
            {
                target = GridFile.Read(stored);
            }

            ForecastRequest files = cell.Source.Files with { Target = target, Terrain = terrain };
            _opened.Add(
                MethodException.Blame(cell.Variable.Name, () =>
                    new SourceForecast(cell, files, points.OnGrid, _order, plugins)
                )
            );
            target ??= terrain is null ? _opened[0].Raw.Target : null;
        }
    }

    /// <summary>Those that are asked for, or else those of the first source that has any.</summary>
    private DateTime[] ProductCycles()
    {
        if (_order.Forecasts.ProductCycles is { } asked)
        {
            return asked;
        }

        foreach (IEnumerable<SourceForecast> ofOneSource in _opened.GroupBy(each => each.Cell.Source.Name))
        {
            IEnumerable<DateTime> own = ofOneSource.SelectMany(each => each.Raw.Cycles);
            if (own.Where(_order.Forecasts.Covers).Distinct().Order().ToArray() is [_, ..] cycles)
            {
                bool isOfRunningCycle = _order is { Update.AsOf.Time: not null, Forecasts.From: null };
                return isOfRunningCycle ? cycles[^1..] : cycles;
            }
        }

        // Only older cycles are there, and they serve the one that was asked for.
        return _order.Forecasts.From is { } from ? [from] : _opened[0].Raw.Cycles;
    }

    private Layout LayoutOf(DateTime[] cycles, Points points)
    {
        if (_serving.Length == 0)
        {
            throw new InputException(
                $"No source has a valid time in the cycles of {Text.Period(cycles)}. Give newer files, or raise "
                    + "--max-age."
            );
        }

        string[] modelled = _order.Modelled;
        ForecastSource first = _serving[0].Forecast.Raw;
        return new(cycles, first.Target, first.Domain, [.. _serving.Select(each => each.Layout)])
        {
            Model = _order.Models.File,
            MainVariable = modelled is [var only] ? only : null,
            LeftOut = [.. modelled.Except(_serving.Select(each => each.Layout.Name))],
            Directions = [.. _order.Variables.Except(modelled)],
            Paths = [.. Forecasts.SelectMany(forecast => forecast.Raw.Paths).Distinct()],
            IsOnTerrain = points.Onto is not null,
        };
    }

    private IEnumerable<Note> NotesOfCycles(RetimedForecast source)
    {
        int cycles = Layout.Cycles.Length;
        if (Layout.LeftOut.Contains(source.Layout.Name))
        {
            yield return new VariableLeftOut("the files lack it in these cycles.") { Variable = source.Layout.Name };
        }
        else if (!_serving.Contains(source))
        {
            yield return source.Forecast.Own(new SourceLeftOut("It has no cycle within its maximum age."));
        }
        else if (source.CyclesServed < cycles)
        {
            yield return source.Forecast.Own(new CyclesLacking(cycles - source.CyclesServed, cycles));
        }
    }

    /// <summary>
    /// The product is degraded where it lacks a lead of its first source. Other leads that go unused are just said.
    /// </summary>
    private IEnumerable<Note> NotesOfLeads()
    {
        foreach (SourceForecast forecast in Forecasts)
        {
            bool isOfFirstSource = forecast.Cell.Source == _opened[0].Cell.Source;
            TimeSpan[] unused = [.. forecast.Raw.Leads.Except(forecast.Leads)];
            TimeSpan[] lost = Array.FindAll(unused, lead =>
                isOfFirstSource && !_order.Models.File.Manifest.Spans(lead)
            );
            if (lost.Length > 0)
            {
                yield return forecast.Own(new LeadsLeftOut(lost));
            }

            if (unused.Length > lost.Length)
            {
                IReadOnlyList<double> trained = forecast.Model.Manifest.LeadHours;
                yield return forecast.Own(new LeadsBeyondTraining([.. unused.Except(lost)], trained[0], trained[^1]));
            }
        }
    }

    private PluginsUsed NoteOfPlugins(PluginCatalog plugins)
    {
        IEnumerable<string> methods = Forecasts.SelectMany(forecast => AutoMethod.MethodsIn(forecast.Model.Manifest));
        return new([.. plugins.BuildsOf(methods.Distinct()).Select(build => $"{build}")]);
    }

    private IEnumerable<Note> NotesOfOrigin()
    {
        if (Layout.Cycles.Any(_order.Models.File.Manifest.Training.Covers))
        {
            yield return new InSample();
        }

        foreach (string credit in Attribution.Of(Layout.Paths))
        {
            yield return new Credit(credit);
        }

        IEnumerable<RetimedForecast> named = _serving.Where(each => each.Forecast.Cell.Variable.Blend is not null);
        foreach (IGrouping<string, RetimedForecast> variable in named.GroupBy(each => each.Layout.Name))
        {
            yield return new SourcesUsed([.. variable.Select(each => (each.Layout.Source!, each.CyclesUsed))])
            {
                Variable = variable.Key,
            };
        }
    }
}
