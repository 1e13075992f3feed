using PPSuite.Engine.Alignment;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Files;

namespace PPSuite;

/// <summary>What a <see cref="Model"/> made. It never changes, so threads may share it.</summary>
public sealed class CalibratedForecast
{
    private readonly KeptProduct _product;

    internal CalibratedForecast(KeptProduct product, string[] notes)
    {
        Layout layout = product.Layout;
        _product = product;
        ReferenceTimes = [.. layout.Cycles.Select(Arrays.AsUtc)];
        Leads = [.. layout.Leads];
        Variables = [.. layout.Variables.Select(variable => new VariableForecast(product, variable))];
        Notes = notes;
    }

    /// <summary>In order, and in UTC. They are the first axis of every array.</summary>
    public IReadOnlyList<DateTime> ReferenceTimes { get; }

    /// <summary>In order. They are the second axis of every array.</summary>
    public IReadOnlyList<TimeSpan> Leads { get; }

    /// <summary>
    /// The stations, or a grid's points row by row. They are the last axis of every array, and need not be in the
    /// input's order.
    /// </summary>
    public IReadOnlyList<Location> Points =>
        field ??= Call.Run(_ =>
            Enumerable
                .Range(0, _product.Layout.Target.Count)
                .Select(_product.Layout.Target.PlaceAt)
                .Select(place => new Location(place.Id, place.Latitude, place.Longitude, place.Elevation))
                .ToArray()
        );

    /// <summary>The modelled variables, and then those that were derived and the events.</summary>
    public IReadOnlyList<VariableForecast> Variables { get; }

    /// <summary>
    /// What a user must know of these values, such as that they are degraded or extrapolated. Each is a sentence.
    /// </summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The variable or the event of a name.</summary>
    /// <exception cref="InputException">It has none of that name.</exception>
    public VariableForecast this[string name] =>
        Variables.FirstOrDefault(variable => variable.Name == name)
        ?? throw new InputException(
            $"The forecast has no {Text.Quote(name)}. It has: {Text.Some(Variables.Select(each => each.Name))}."
        );

    /// <summary>
    /// Writes the file that <c>ppsuite apply</c> would. The extension chooses the format, such as .nc, .grib2 or .csv.
    /// </summary>
    /// <exception cref="InputException">That format cannot hold it.</exception>
    public void Save(string path) => Call.Do(() => _product.Write(path));
}
