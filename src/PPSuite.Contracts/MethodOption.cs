using System.Globalization;

namespace PPSuite.Contracts;

/// <summary>A setting of a method. <see cref="Default"/> is shown to users, and may say that it depends on the data.</summary>
public sealed class MethodOption
{
    private readonly Func<string, bool> _accepts;

    private MethodOption(string name, string defaultText, string help, string expects, Func<string, bool> accepts) =>
        (Name, Default, Help, Expects, _accepts) = (name, defaultText, help, expects, accepts);

    public string Name { get; }

    public string Default { get; }

    public string Help { get; }

    /// <summary>The values that it takes, in words.</summary>
    public string Expects { get; }

    public static MethodOption Count(string name, string defaultText, string help, int least = 1, int most = 100_000) =>
        new(name, defaultText, help, $"a whole number from {least} to {most}",
            text => int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most);

    public static MethodOption Number(string name, string defaultText, string help, double least, double most) =>
        new(name, defaultText, help, FormattableString.Invariant($"a number from {least} to {most}"),
            text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value >= least && value <= most);

    public static MethodOption Choice(string name, string defaultText, string help, params string[] choices) =>
        new(name, defaultText, help, string.Join('|', choices), choices.Contains);

    public static MethodOption Text(string name, string defaultText, string help, string expects, Func<string, bool> accepts) =>
        new(name, defaultText, help, expects, accepts);

    public bool Accepts(string value) => _accepts(value);
}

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
