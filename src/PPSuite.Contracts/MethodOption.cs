using System.Globalization;

namespace PPSuite.Contracts;

/// <summary>
/// A setting of a method. <see cref="Default"/> is shown to users, and may say that it depends on the data.
/// </summary>
public sealed class MethodOption
{
    private readonly Func<string, bool> _accepts;

    private MethodOption(string name, string defaultText, string help, string expects, Func<string, bool> accepts)
    {
        Name = name;
        Default = defaultText;
        Help = help;
        Expects = expects;
        _accepts = accepts;
    }

    public string Name { get; }

    public string Default { get; }

    public string Help { get; }

    /// <summary>The values that it takes, in words.</summary>
    public string Expects { get; }

    public static MethodOption Count(string name, string defaultText, string help, int least = 1, int most = 100_000) =>
        new(name, defaultText, help, $"a whole number from {least} to {most}", text =>
            int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
        );

    public static MethodOption Number(string name, string defaultText, string help, double least, double most) =>
        new(name, defaultText, help, FormattableString.Invariant($"a number from {least} to {most}"), text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value >= least
            && value <= most
        );

    public static MethodOption Choice(string name, string defaultText, string help, params string[] choices) =>
        new(name, defaultText, help, string.Join('|', choices), choices.Contains);

    public static MethodOption Text(
        string name,
        string defaultText,
        string help,
        string expects,
        Func<string, bool> accepts
    ) => new(name, defaultText, help, expects, accepts);

    public bool Accepts(string value) => _accepts(value);
}
