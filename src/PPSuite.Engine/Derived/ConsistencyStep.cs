using PPSuite.Engine.Dependence;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Streams;

namespace PPSuite.Engine.Derived;

/// <summary>
/// Makes each member obey the <see cref="ConsistencyRules"/> and any <see cref="WindTie"/> or <see cref="ExtremeTie"/>,
/// and makes longer sums and maxima from their parts.
/// </summary>
/// <remarks>It changes the members in place, so it follows the step that made them.</remarks>
internal sealed class ConsistencyStep : IStep
{
    private ConsistencyRules _rules = null!;
    private OverTime[] _wholes = [];
    private WindTie[] _winds = [];
    private ExtremeTie[] _extremes = [];
    private int _points;

    public Reach Reach =>
        Reach.InTurn([
            Reach.Widest(_extremes.Select(extreme => extreme.Reach)),
            .. _wholes.Select(whole => whole.Reach),
        ]);

    /// <summary>True for a sum whose members are those of its parts, added up.</summary>
    public static bool IsMadeOfParts(VariableLayout whole, Layout layout) =>
        ConsistencyRules.BoundIn(layout).Any(part => ConsistencyRules.IsPartOf(part, whole));

    public Layout Plan(Layout input)
    {
        VariableLayout[] bound = ConsistencyRules.BoundIn(input);
        _rules = new(bound);
        _wholes = [.. Wholes(bound)];
        _extremes = [.. ExtremeTie.Among(bound)];
        _points = input.Domain.Count;

        // A model from before the tie keeps its members.
        _winds = LearnedDependence.Of(input.Model) is null ? [] : [.. WindTie.Among(bound)];
        return input;
    }

    public Slice Run(Slice slice)
    {
        WindTie[] winds = Array.FindAll(_winds, wind => wind.IsIn(slice.Members));
        Array.ForEach(winds, wind => wind.OrderSpeeds(slice.Members, _points));
        Array.ForEach(_extremes, extreme => extreme.Hold(slice, _points));
        _rules.Hold(slice.Members);
        Array.ForEach(winds, wind => wind.StretchVectors(slice.Members));
        return slice with { Members = Derivation.AddAll(_wholes, slice) };
    }

    /// <summary>Shorter ones first, each from the longest of its parts.</summary>
    private static IEnumerable<OverTime> Wholes(VariableLayout[] variables)
    {
        foreach (VariableLayout whole in variables.OrderBy(variable => variable.Times.CommonLength))
        {
            IEnumerable<VariableLayout> parts = variables.Where(part => ConsistencyRules.IsPartOf(part, whole));
            if (parts.MaxBy(part => part.Times.CommonLength) is { } longest)
            {
                yield return OverTime.WholeOf(longest, whole);
            }
        }
    }
}
