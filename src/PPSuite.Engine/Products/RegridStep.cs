using PPSuite.Engine.Notes;
using PPSuite.Engine.Remapping;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>
/// Takes the members to a product's own grid: amounts and fluxes conservatively, and the rest bilinearly.
/// </summary>
internal sealed class RegridStep(OutputGrid? grid, ReadOptions options) : IStep
{
    private readonly List<Note> _notes = [];
    private Layout _input = null!;
    private Regridding? _weights;

    public IEnumerable<Note> Notes => _notes;

    public Layout Plan(Layout input)
    {
        if (grid is null)
        {
            return input;
        }

        if (!input.IsGridded)
        {
            throw new InputException(
                "Only a grid can be regridded, and the forecasts are at stations. Give gridded ones."
            );
        }

        Geometry target = grid.Read(options);
        if (input.Variables.Any(IsAmount) && GridCells.Of(target) is null)
        {
            throw new InputException(
                $"{grid.Template}: its cells have no known edges, so amounts cannot be conserved on it. "
                    + "Choose a grid with rows and columns in a projection."
            );
        }

        _input = input;
        _weights = new(input.Target, target);
        float[] heights = [.. Enumerable.Repeat(float.NaN, target.Count)];
        if (input.KnowsPoints)
        {
            CheckCoverage(target);
            heights = _weights.Bilinear.Reduce(input.Domain.Elevations.ToArray(), Reduction.Mean);
        }

        return input with
        {
            Target = target,
            Domain = DomainMaker.OfGrid(target, heights),
            IsRemapped = true,
        };
    }

    public Slice Run(Slice slice)
    {
        if (_weights is null)
        {
            return slice;
        }

        ProductCheck.RequireMembers(_input, slice);
        Dictionary<string, float[]> members = [];
        foreach (VariableLayout variable in _input.Variables.Where(each => slice.Members.ContainsKey(each.Name)))
        {
            Footprints footprints = IsAmount(variable) ? _weights.Conservative : _weights.Bilinear;
            members[variable.Name] = footprints.Reduce(slice.Members[variable.Name], Reduction.Mean);
        }

        return slice with
        {
            Members = members,
        };
    }

    private static bool IsAmount(VariableLayout variable) =>
        variable.Type.Statistic == Statistic.Sum || variable.Variable is { FollowsSun: true };

    private void CheckCoverage(Geometry target)
    {
        int outside = _weights!.Bilinear.Places.Count(place => place.Length == 0);
        if (outside == target.Count)
        {
            throw new InputException(
                $"The output grid [{target.Description}] lies outside the forecast's [{_input.Target.Description}]. "
                    + "Choose one within it."
            );
        }

        if (outside > 0)
        {
            _notes.Add(new BeyondForecastGrid(outside, target.Count));
        }

        if (_input.Variables.Any(IsAmount) && !_weights.ConservesExactly)
        {
            _notes.Add(new AmountsNotConserved());
        }
    }
}
