using System.Numerics.Tensors;
using PPSuite.Engine.Dependence;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Blends;

/// <summary>Blends one variable from those of its sources that are there.</summary>
internal sealed class VariableBlend
{
    /// <summary>A source loses weight once its recent errors are this many times the best one's, in variance.</summary>
    private const double TooWrong = 3;

    private readonly VariableModel _model;
    private readonly Layout _input;
    private readonly BlendedSource[] _sources;
    private readonly TimeSpan[] _trained;
    private readonly Copula _copula;
    private readonly List<Note> _notes = [];

    private DateTime? _cycle;
    private BlendRanks _ranks = null!;

    public VariableBlend(VariableModel model, VariableLayout[] present, Layout input)
    {
        _model = model;
        _input = input;
        _sources =
        [
            .. model.Sources.Select(cell => new BlendedSource(
                Array.Find(present, each => each.Source == cell.Source.Name)
            )),
        ];
        _trained = [.. Manifest.LeadHours.Select(Durations.OfHours)];
        _copula = Copula.For(model.File, input.IsGridded, input.IsOnTerrain) ?? Copula.Usual;
        Layout = LayoutOf(present);
        Borrowed = new(present, model.Blend!.BorrowsLeads ? Layout.Times.Leads : []);
        NoteLeads(present);
    }

    public BorrowedLeads Borrowed { get; }

    public VariableLayout Layout { get; }

    public IEnumerable<Note> Notes =>
        _notes
            .Concat(
                _sources
                    .Where(source => source.WasDistrusted)
                    .Select(source => new SourceDistrusted { Source = source.Layout!.Source })
            )
            .Select(note => note with { Variable = _model.Name });

    public Reach Reach
    {
        get
        {
            Reach ofLoans = Reach.Widest(_input.Cycles.Select(Borrowed.ReachIn));
            return DrawsAtEveryLead ? ofLoans : Reach.InTurn([ofLoans, Reach.AllEarlier]);
        }
    }

    /// <summary>A model from before learned members draws its random field only at the leads that need it.</summary>
    private bool DrawsAtEveryLead => LearnedDependence.Of(_input.Model) is not null;

    private Manifest Manifest => _model.File.Manifest;

    public LeadForecast At(Slice slice)
    {
        if (slice.Cycle != _cycle)
        {
            BeginCycle(slice.Cycle);
        }

        LeadForecast?[] parts = [.. _sources.Select(source => source.Take(slice))];
        float[][] presence = [.. _sources.Zip(parts, (source, part) => PresenceOf(source, part, slice))];
        SourceErrors errors = _model.Blend!.Errors[Retiming.Nearest(_trained, slice.Lead)];
        Mixture mixture = Mixture.Of(errors.Inflated(Distrust()), presence);
        DistributionForecast blend = mixture.Blend([.. parts.Select(part => part?.Distribution)], Layout.Quantity);
        float[] ranks = _ranks.Of(parts, mixture, slice.Lead);
        return new(blend, blend, ranks)
        {
            Release = () => ArrayStock.GiveBack(ranks),
            Weights = _model.Sources.Select(cell => cell.Source.Name).Zip(mixture.Weights).ToDictionary(),
        };
    }

    private VariableLayout LayoutOf(VariableLayout[] present)
    {
        TimeAxis times = Retiming.OfBlend(
            _sources[0].Layout?.Times,
            [.. present.Select(source => source.Times)],
            _trained
        );
        if (times.Leads.Length == 0)
        {
            throw new InputException(
                $"No source has a valid time that {_model.File.Name} was trained for: "
                    + $"{Text.Some(Manifest.LeadHours)} h after the cycle. Give newer files, or raise --max-age."
            );
        }

        // Reforecasts have fewer members than the forecasts that follow. A missing source must not take any away.
        int members = Math.Max(present.Max(source => source.RawMembers.Length), Manifest.Members);
        MethodDescription method = present[0].Origin!.Method with { Kind = MethodKind.DeterministicToProbabilistic };
        return present[0] with
        {
            Source = null,
            Times = times,
            RawMembers = [.. Enumerable.Range(0, members).Select(member => (double)member)],
            Origin = new(_model.File, method) { SeedAt = SeedAt },
        };
    }

    private int SeedAt(DateTime cycle) =>
        Seeds.Mix([Manifest.Seed, cycle.Ticks, .. _model.Name, .. _model.File.SeedText]);

    private void NoteLeads(VariableLayout[] present)
    {
        TimeSpan[] beyond = Array.FindAll(Retiming.Joined(present.Select(source => source.Times)), lead =>
            lead > _trained[^1]
        );
        if (beyond.Length > 0)
        {
            _notes.Add(new LeadsBeyondTraining(beyond, Manifest.LeadHours[0], Manifest.LeadHours[^1]));
        }

        // A cycle as old as it may be shortens the blend by its age, which is usual.
        TimeSpan reach = Layout.Times.Leads[^1];
        double usualLoss = _model.Sources.Max(cell => cell.Source.MaxAgeHours);
        if (present.Length == _sources.Length && reach.TotalHours + usualLoss < Manifest.LeadHours[^1])
        {
            _notes.Add(new ShortBlend(reach, Manifest.LeadHours[^1]));
        }
    }

    private void BeginCycle(DateTime cycle)
    {
        _cycle = cycle;
        int members = Layout.RawMembers.Length;
        var fields = new GaussianFields(_copula, _input.Domain, members, SeedAt(cycle))
        {
            Leads = DrawsAtEveryLead ? Layout.Times.Leads : [],
        };
        _ranks = new(members, _input.Domain.Count, fields);
        foreach (BlendedSource source in _sources)
        {
            source.RecentErrorRatio = null;
            source.Leads = source.Layout is null ? [] : Borrowed.LeadsOf(source.Layout, cycle);
        }
    }

    private float[] PresenceOf(BlendedSource source, LeadForecast? part, Slice slice)
    {
        if (part is null || source.Leads is not [.., var last])
        {
            return new float[_input.Target.Count];
        }

        float[] presence = Fading.OverPoints(part.Distribution.QuantilesAt([0.5]), _input.Domain);
        TensorPrimitives.Multiply(presence, Fading.OverLeads(slice.Lead, last, Layout.Times.Leads), presence);
        return presence;
    }

    /// <summary>
    /// For each source, the factor on its variance. Weather that is hard for all of them changes nothing.
    /// </summary>
    private double[] Distrust()
    {
        double best = Math.Max(_sources.Min(source => source.RecentErrorRatio) ?? 1, 1);
        List<double> factors = [];
        foreach (BlendedSource source in _sources)
        {
            double factor = 1 + Math.Max((source.RecentErrorRatio ?? 0) / best - TooWrong, 0);
            source.WasDistrusted |= factor > TooWrong;
            factors.Add(factor);
        }

        return [.. factors];
    }

    /// <summary>One of the model's sources. <c>Layout</c> is null where it is missing.</summary>
    private sealed record BlendedSource(VariableLayout? Layout)
    {
        /// <summary>That of the cycle in hand, from the source's first lead on.</summary>
        public double? RecentErrorRatio { get; set; }

        /// <summary>Those of the cycle in hand at which it counts.</summary>
        public TimeSpan[] Leads { get; set; } = [];

        public bool WasDistrusted { get; set; }

        public LeadForecast? Take(Slice slice)
        {
            LeadForecast? part = Layout is null ? null : slice.Forecasts.GetValueOrDefault(Layout.Key);
            RecentErrorRatio ??= part?.RecentErrorRatio?.Value;
            return part;
        }
    }
}
