using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Forecasting;

/// <summary>A cell of the model set that the files can serve.</summary>
internal sealed record ChosenCell(VariableModel Variable, ModelFile Model, GivenSource Source);

/// <summary>Asks the files what they have, and chooses the models that can serve an order.</summary>
internal sealed class ModelChoice
{
    private readonly ForecastOrder _order;
    private readonly PluginCatalog _plugins;
    private readonly GivenSource[] _sources;
    private readonly List<ChosenCell> _cells = [];
    private readonly List<Note> _notes = [];
    private InputException? _firstError;

    /// <exception cref="InputException">No variable can be forecast.</exception>
    public ModelChoice(ForecastOrder order, GivenSource[] sources, PluginCatalog plugins)
    {
        _plugins = plugins;
        _order = order;
        _sources = sources;
        IEnumerable<string?> givenUp = order.Notes.OfType<VariableLeftOut>().Select(note => note.Variable);
        foreach (string variable in order.Modelled.Where(name => !givenUp.Contains(name)))
        {
            Choose(variable);
        }

        if (_cells.Count == 0)
        {
            throw _firstError!;
        }
    }

    /// <summary>Those of the first source come first, so that it sets the points.</summary>
    public IEnumerable<ChosenCell> Cells => _cells.OrderBy(cell => Array.IndexOf(_sources, cell.Source));

    public IReadOnlyList<Note> Notes => _notes;

    private InputLack? LackOf(ModelFile model, GivenSource source)
    {
        if (ModelInputs.LackOf(model, source.Files) is { } lack)
        {
            return lack;
        }

        ForecastRequest request = ModelInputs.RequestFor(model, source.Files);
        TimeSpan[] leads = [.. InputLack.TimesOffered(request).Select(time => time.Lead).Distinct().Order()];
        if (leads.Length == 0 || _plugins.Find(model.Manifest.Method).Description.LeadsServed(model, leads).Length > 0)
        {
            return null;
        }

        IReadOnlyList<double> trained = model.Manifest.LeadHours;
        return new(
            Lacking.Times,
            new(
                $"{model.Name} was trained on leads of {trained[0]} to {trained[^1]} h, and "
                    + $"{Text.Some(request.Files, 3)} has {Text.Some(leads.Select(Text.Hours))} h. "
                    + "Train a model for these leads."
            )
        );
    }

    /// <summary>A variable's own model serves, unless its stand-in can use more of the sources.</summary>
    private void Choose(string variable)
    {
        VariableModel[] candidates = _order.Models.Of(variable);
        if (candidates.Length == 0)
        {
            _firstError ??= new(
                $"{_order.Models.File.Name} is no model of {variable}. Give the right model, or train one."
            );
            _notes.Add(new VariableLeftOut("the model lacks it.") { Variable = variable });
            return;
        }

        VariableModel best = candidates.MaxBy(model => model.Sources.Count(CanServe))!;
        if (!best.Sources.Any(CanServe))
        {
            _firstError ??= WhyNone(best);
            _notes.Add(new VariableLeftOut("the files lack it.") { Variable = variable });
            return;
        }

        if (best != candidates[0])
        {
            _notes.Add(new StandInUsed { Variable = variable });
        }

        foreach (SourceModel cell in best.Sources)
        {
            Take(best, cell);
        }
    }

    private void Take(VariableModel variable, SourceModel cell)
    {
        GivenSource? given = GivenFor(cell);
        InputLack? lack = given is null ? null : LackOf(cell.File, given);
        if (given is not null && lack is null)
        {
            _cells.Add(new(variable, cell.File, given));
            return;
        }

        bool isKnown = _order.Notes.Any(note => note is SourceLeftOut && note.Source == cell.Source.Name);
        if (!isKnown)
        {
            _notes.Add(
                new SourceLeftOut(lack?.Error.Message ?? "") { Variable = variable.Name, Source = cell.Source.Name }
            );
        }
    }

    private InputException WhyNone(VariableModel variable)
    {
        foreach (SourceModel cell in variable.Sources)
        {
            if (GivenFor(cell) is { } given)
            {
                return LackOf(cell.File, given)!.Error;
            }
        }

        string sources = Text.Some(variable.Sources.Select(cell => cell.Source.Name));
        return new($"{_order.Models.File.Name} makes {variable.Name} from {sources}. Give one of them with --source.");
    }

    private GivenSource? GivenFor(SourceModel cell) => Array.Find(_sources, source => source.Name == cell.Source.Name);

    private bool CanServe(SourceModel cell) => GivenFor(cell) is { } given && LackOf(cell.File, given) is null;
}
