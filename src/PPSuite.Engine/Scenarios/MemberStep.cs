using PPSuite.Engine.Dependence;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Scenarios;

/// <summary>Makes the members of all variables together, so that member k is one scenario of a cycle.</summary>
/// <param name="numbers">Those of the members. With none, the step does nothing.</param>
/// <param name="coupling">What orders the members.</param>
/// <param name="drawn">How many members a method that draws its own is asked for.</param>
internal sealed class MemberStep(double[] numbers, Coupling coupling, int drawn) : IStep
{
    private Layout _layout = null!;
    private Dictionary<string, double>? _correlations;

    /// <summary>
    /// The variables whose members follow random fields, wholly or in part.
    /// </summary>
    private VariableLayout[] _onFields = [];

    private DateTime? _cycle;
    private Queue<TimeSpan> _leadsToCome = [];
    private Dictionary<string, MemberMaker> _makers = [];
    private JointFields? _fields;
    private LearnedDependence? _dependence;
    private LearnedFields? _learned;

    public IEnumerable<Note> Notes =>
        _onFields.Length > 1 && _correlations is null && IsTrained ? [new UncorrelatedVariables()] : [];

    /// <summary>A model from before learned members draws its random fields only at the leads that need them.</summary>
    public Reach Reach => numbers.Length > 0 && _dependence is null ? Reach.AllEarlier : default;

    private bool IsTrained => _onFields[0].Origin?.Method.NeedsTraining() == true;

    public Layout Plan(Layout input)
    {
        _layout = input;
        _correlations = input.Model is null ? null : ErrorCorrelations.Of(input.Model);
        _dependence = LearnedDependence.Of(input.Model) is { Variables.Count: > 0 } dependence ? dependence : null;
        if (numbers.Length > 0 && coupling != Coupling.Independent)
        {
            _onFields = Array.FindAll(input.Variables, NeedsField);
        }

        return input with
        {
            Members = numbers,
            Variables =
            [
                .. input.Variables.Select(each => each with { Type = each.Type with { Origin = OriginOf(each) } }),
            ],
        };
    }

    public Slice Run(Slice slice)
    {
        if (numbers.Length == 0)
        {
            return slice;
        }

        if (slice.Cycle != _cycle)
        {
            BeginCycle(slice.Cycle);
        }

        float[][] fields = FieldsAt(slice.Lead);
        VariableLayout[] present = Array.FindAll(_layout.Variables, each => slice.Forecasts.ContainsKey(each.Key));
        float[][] members = SideBySide.Map(present, variable => MembersOf(variable, slice, fields));
        return slice with { Members = present.Select(variable => variable.Name).Zip(members).ToDictionary() };
    }

    /// <summary>On (variable that follows a field, member, point).</summary>
    private float[][] FieldsAt(TimeSpan lead)
    {
        while (_leadsToCome.TryDequeue(out TimeSpan next) && next < lead)
        {
            _learned?.Pass(next);
        }

        return _learned?.Next(lead) ?? _fields?.Next(lead) ?? [];
    }

    private float[] MembersOf(VariableLayout variable, Slice slice, float[][] fields)
    {
        LeadForecast own = slice.Forecasts[variable.Key];
        int index = Array.IndexOf(_onFields, variable);
        float[]? field = fields.ElementAtOrDefault(index) is { } errors
            ? WithRaw(errors, own.Raw, index, slice.Lead)
            : null;
        if (coupling == Coupling.Learned && own.Scenarios is { } generate)
        {
            field = variable.Guard(() => generate(numbers.Length));
        }

        float[] made = variable.Guard(() =>
            _makers[variable.Name].Make(own.Forecast, own.Distribution, own.Raw, slice.Lead, field)
        );
        return variable.Quantity.ClipAll(made);
    }

    private bool NeedsField(VariableLayout variable)
    {
        bool hasNoRanks = variable.RawMembers.Length == 1 || coupling == Coupling.Gaussian;
        if (_dependence is null)
        {
            return hasNoRanks;
        }

        bool hasTies = Ties.AreUsual(variable.Quantity) || numbers.Length > variable.RawMembers.Length;
        return _dependence.Variables.ContainsKey(variable.Name)
            && (hasNoRanks || hasTies || coupling == Coupling.Learned);
    }

    /// <summary>What orders the members, from a field and as much of the raw ensemble as the coupling takes.</summary>
    private float[] WithRaw(float[] field, float[] raw, int variable, TimeSpan lead)
    {
        int points = _layout.Domain.Count;
        if (_learned is null || raw.Length <= points || coupling == Coupling.Gaussian)
        {
            return field;
        }

        if (coupling == Coupling.Auto)
        {
            return Ties.Ranks(raw, field, points);
        }

        WorkingScale scale = WorkingScale.For(_onFields[variable].Quantity);
        RawAnomalies.MixInto(field, raw, points, _learned.RawShare(variable, lead), scale);
        return field;
    }

    /// <summary>
    /// A method's own members are written as they are if as many are asked for. Any others are quantiles.
    /// </summary>
    private MemberOrigin OriginOf(VariableLayout variable)
    {
        bool areRawMembers = numbers.Length == variable.RawMembers.Length;
        if (variable.Origin?.Method is not { } method || !method.NeedsTraining())
        {
            return areRawMembers ? variable.Type.Origin : MemberOrigin.Quantiles;
        }

        return method.Kind switch
        {
            MethodKind.MemberByMember or MethodKind.Point when areRawMembers => MemberOrigin.Corrected,
            MethodKind.Scenarios when numbers.Length == drawn => MemberOrigin.Drawn,
            _ => MemberOrigin.Quantiles,
        };
    }

    private void BeginCycle(DateTime cycle)
    {
        Copula? CopulaOf(VariableLayout variable) =>
            Copula.For(variable.Origin!.Model, _layout.IsGridded, _layout.IsOnTerrain);

        MemberMaker MakerOf(VariableLayout variable) =>
            new(
                numbers.Length,
                variable.Quantity,
                coupling,
                CopulaOf(variable),
                _layout.Domain,
                variable.Origin!.SeedAt(cycle)
            )
            {
                Leads = _dependence is null ? [] : variable.Times.Leads,
            };

        GaussianFields FieldsOf(VariableLayout variable) =>
            new(CopulaOf(variable) ?? Copula.Usual, _layout.Domain, numbers.Length, variable.Origin!.SeedAt(cycle));

        _cycle = cycle;
        _leadsToCome = new(_layout.Leads);
        _makers = _layout.Variables.ToDictionary(variable => variable.Name, MakerOf);
        if (_dependence is not null && _onFields.Length > 0)
        {
            _learned ??= new(
                _dependence,
                _layout,
                _onFields,
                numbers.Length,
                followsRaw: coupling != Coupling.Gaussian
            );
            _learned.BeginCycle(_onFields[0].Origin!.SeedAt(cycle));
        }
        else if (_correlations is not null)
        {
            _fields = new(
                [.. _onFields.Select(variable => variable.Name)],
                _correlations,
                [.. _onFields.Select(FieldsOf)]
            );
        }
    }
}
