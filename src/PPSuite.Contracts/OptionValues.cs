using System.Globalization;

namespace PPSuite.Contracts;

/// <summary>
/// The settings of one model. A default that is asked for is kept, and the host stores it with the model,
/// so a default may depend on the training data or change in a later version.
/// </summary>
public sealed class OptionValues(IEnumerable<KeyValuePair<string, string>> given)
{
    private readonly SortedDictionary<string, string> _values = new(given.ToDictionary(), StringComparer.Ordinal);

    public IReadOnlyDictionary<string, string> Settled => _values;

    public string Text(string name, string otherwise) => _values.TryAdd(name, otherwise) ? otherwise : _values[name];

    public int Count(string name, int otherwise) =>
        int.Parse(Text(name, otherwise.ToString(CultureInfo.InvariantCulture)), CultureInfo.InvariantCulture);

    public double Number(string name, double otherwise) =>
        double.Parse(Text(name, otherwise.ToString(CultureInfo.InvariantCulture)), CultureInfo.InvariantCulture);
}
