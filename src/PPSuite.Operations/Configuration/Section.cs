using System.Globalization;
using YamlDotNet.RepresentationModel;

namespace PPSuite.Operations;

/// <summary>A mapping in suite.yaml. It notes every mistake with its line, and goes on, so that all are reported at once.</summary>
internal sealed class Section(YamlNode node, List<(long Line, string Text)> mistakes)
{
    private readonly List<string> _known = [];

    public IEnumerable<(string Key, YamlNode Value)> Entries => (node as YamlMappingNode)?.Children.Select(pair => ($"{pair.Key}", pair.Value)) ?? [];

    public static double Number(string text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
        ? value
        : throw new InputException($"{Text.Quote(text)} is not a number.");

    public static Func<string, int> Count(int least, int most) => text => int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
        ? value
        : throw new InputException($"{Text.Quote(text)} is not a whole number from {least} to {most}.");

    public static Func<string, string> Choice(params string[] choices) => text => choices.Contains(text)
        ? text
        : throw new InputException($"{Text.Quote(text)} is not one of {string.Join(", ", choices)}.");

    public static bool Flag(string text) => Choice("true", "false")(text.ToLowerInvariant()) == "true";

    /// <summary>Reads a mapping, and then reports the keys that nothing asked for.</summary>
    public static T Read<T>(YamlNode node, List<(long Line, string Text)> mistakes, Func<Section, T> read)
    {
        var section = new Section(node, mistakes);
        T value = read(section);
        if (node is not YamlMappingNode mapping)
        {
            section.Note("keys with values are expected here, as in { path: \"...\" }.");
            return value;
        }

        foreach (YamlNode key in mapping.Children.Keys.Where(key => !section._known.Contains($"{key}")))
        {
            mistakes.Add((key.Start.Line, $"{Text.Quote($"{key}")} is not a key here.{(Text.Suggest($"{key}", section._known) is { Length: > 0 } meant ? meant : $" The keys are: {string.Join(", ", section._known)}.")}"));
        }

        return value;
    }

    public void Note(string text, string? key = null) => mistakes.Add(((key is null ? null : Find(key))?.Start.Line ?? node.Start.Line, text));

    public bool Has(string key) => Find(key) is not null;

    public T Value<T>(string key, Func<string, T> parse, T otherwise) => Find(key) is { } found ? Parse(key, found, parse, otherwise) : otherwise;

    public string? Optional(string key) => Value<string?>(key, text => text, null);

    public T Required<T>(string key, Func<string, T> parse, T otherwise)
    {
        Require(key);
        return Value(key, parse, otherwise);
    }

    public void Require(string key)
    {
        if (!Has(key) && node is YamlMappingNode)
        {
            Note($"the key '{key}' is missing.");
        }
    }

    /// <summary>One value may stand for a list of one.</summary>
    public T[] List<T>(string key, Func<string, T> parse) => [.. Items(key).SelectMany(item => Parse<T[]>(key, item, text => [parse(text)], []))];

    public T? Child<T>(string key, Func<Section, T> read)
        where T : class => Find(key) is { } found ? Read(found, mistakes, read) : null;

    public T ChildOrDefaults<T>(string key, Func<Section, T> read) => Read(Find(key) ?? new YamlMappingNode(), mistakes, read);

    public bool IsList(string key) => Find(key) is YamlSequenceNode;

    public T[] Children<T>(string key, Func<Section, T> read) => [.. Items(key).Select(item => Read(item, mistakes, read))];

    /// <summary>A mapping whose keys are the user's own names.</summary>
    public T[] Named<T>(string key, Func<string, Section, T> read) =>
        Child(key, names => names.Entries.Select(entry => names.Child(entry.Key, section => new[] { read(entry.Key, section) }) ?? []).SelectMany(each => each).ToArray()) ?? [];

    public Dictionary<string, string> Pairs(string key) => Child(key, pairs => pairs.Entries.ToDictionary(entry => entry.Key, entry => pairs.Optional(entry.Key) ?? "")) ?? [];

    private YamlNode[] Items(string key) => Find(key) switch { null => [], YamlSequenceNode list => [.. list], var one => [one] };

    private YamlNode? Find(string key)
    {
        _known.AddRange(_known.Contains(key) ? [] : [key]);
        return Entries.FirstOrDefault(entry => entry.Key == key).Value is var found and not YamlScalarNode { Value: null or "" } ? found : null;
    }

    private T Parse<T>(string key, YamlNode found, Func<string, T> parse, T otherwise)
    {
        try
        {
            return parse((found as YamlScalarNode)?.Value ?? throw new InputException("one value is expected. Put quotes around text that has braces or brackets."));
        }
        catch (InputException error)
        {
            mistakes.Add((found.Start.Line, $"{key}: {error.Message}"));
            return otherwise;
        }
    }
}
