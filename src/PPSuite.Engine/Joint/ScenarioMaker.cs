using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Scenarios;

namespace PPSuite.Engine.Joint;

/// <summary>
/// Members of all the variables together, for the leads of one cycle in order. Member k is one scenario.
/// </summary>
internal sealed class ScenarioMaker
{
    private readonly IReadOnlyList<IModelRun> _runs;
    private readonly MemberMaker[] _makers;

    /// <summary>The variables whose members follow the joint fields.</summary>
    private readonly int[] _correlated = [];
    private readonly JointFields? _fields;

    public ScenarioMaker(RunRequest request, IReadOnlyList<IModelRun> runs, int members, Coupling coupling, int[] seeds)
    {
        _runs = runs;
        Copula?[] copulas =
        [
            .. runs.Select(run => Copula.For(run.Model, run.Frame.IsGridded, request.Forecasts.Terrain is not null)),
        ];
        _makers =
        [
            .. runs.Select(
                (run, index) =>
                    new MemberMaker(
                        members,
                        run.Frame.Quantity,
                        coupling,
                        copulas[index],
                        run.Frame.Domain,
                        seeds[index]
                    )
            ),
        ];
        if (coupling != Coupling.Independent && JointVariables.Correlations(request.Model) is { } correlations)
        {
            _correlated =
            [
                .. Enumerable
                    .Range(0, runs.Count)
                    .Where(index => runs[index].Frame.Labels.Length == 1 || coupling == Coupling.Gaussian),
            ];
            _fields = new(
                [.. _correlated.Select(index => runs[index].Frame.Quantity.Name)],
                correlations,
                [
                    .. _correlated.Select(index => new GaussianFields(
                        copulas[index] ?? Copula.Usual,
                        runs[index].Frame.Domain,
                        members,
                        seeds[index]
                    )),
                ]
            );
        }
    }

    /// <summary>For each variable, its members on (member, point) or null. The next call may overwrite them.</summary>
    public float[]?[] Make(LeadForecast?[] forecasts, TimeSpan lead)
    {
        float[][] fields = _fields?.Next(lead) ?? [];
        var members = new float[]?[forecasts.Length];
        foreach ((int index, IModelRun run) in _runs.Index())
        {
            if (forecasts[index] is var (forecast, distribution, raw))
            {
                float[]? field = fields.ElementAtOrDefault(Array.IndexOf(_correlated, index));
                members[index] = run.Frame.Quantity.ClipAll(
                    run.Guard(() => _makers[index].Make(forecast, distribution, raw, lead, field))
                );
            }
        }

        return members;
    }
}
