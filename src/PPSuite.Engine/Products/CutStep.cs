using PPSuite.Engine.Alignment;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Products;

/// <summary>
/// Cuts a product's parts to its stations and its leads. It comes last, so the values are those of the whole.
/// </summary>
internal sealed class CutStep(ProductSpec product) : IStep
{
    private int[]? _kept;
    private int _points;
    private TimeSpan[] _absent = [];

    public IEnumerable<Note> Notes => _absent.Length > 0 ? [new LeadsNotOffered(_absent)] : [];

    public Layout Plan(Layout input)
    {
        Layout cut = product.Leads.Count > 0 ? WithLeads(input) : input;
        return product.Stations.Count > 0 && input.KnowsPoints ? WithStations(cut) : cut;
    }

    public Slice Run(Slice slice) =>
        _kept is null
            ? slice
            : slice with
            {
                Parts = slice.Parts.ToDictionary(each => each.Key, each => Array.ConvertAll(each.Value, Pick)),
            };

    /// <summary><paramref name="layers"/> are on (label, point).</summary>
    private float[] Pick(float[] layers)
    {
        var picked = new float[layers.Length / _points * _kept!.Length];
        for (int at = 0; at < picked.Length; at++)
        {
            (int layer, int index) = Math.DivRem(at, _kept.Length);
            picked[at] = layers[layer * _points + _kept[index]];
        }

        return picked;
    }

    private Layout WithLeads(Layout input)
    {
        VariableLayout Cut(VariableLayout variable)
        {
            TimeSpan[] leads = [.. variable.Times.Leads.Intersect(product.Leads)];
            TimeSpan?[] lengths = Array.ConvertAll(leads, variable.Times.LengthNear);
            return variable with { Times = variable.Times with { Leads = leads, Lengths = lengths } };
        }

        _absent = [.. product.Leads.Except(input.Leads)];
        if (_absent.Length == product.Leads.Count)
        {
            throw new InputException(
                $"{product.Path} asks for the leads of {Text.Some(_absent.Select(Text.Hours))} h, and the forecast "
                    + $"has {Text.Some(input.Leads.Select(Text.Hours))} h. Change the product's leads."
            );
        }

        return input with
        {
            Variables = [.. input.Variables.Select(Cut).Where(each => each.Times.Leads.Length > 0)],
        };
    }

    private Layout WithStations(Layout input)
    {
        if (input.Target is not StationSet all)
        {
            throw new InputException($"{product.Path} is on a grid, and so has no stations. Leave out its stations.");
        }

        _points = all.Count;
        _kept = [.. product.Stations.Select(all.PointCalled).Distinct()];
        Station[] stations = Array.ConvertAll(_kept, point => all.Stations[point]);
        Domain whole = input.Domain;
        var domain = new Domain
        {
            Latitudes = Pick(whole.Latitudes.ToArray()),
            Longitudes = Pick(whole.Longitudes.ToArray()),
            Elevations = Pick(whole.Elevations.ToArray()),
            Orography = Pick(whole.Orography.ToArray()),
            Areas = Pick(whole.Areas.ToArray()),
            StationIds = Array.ConvertAll(stations, station => station.Id),
        };
        return input with { Target = new StationSet(stations), Domain = domain };
    }
}
