using PPSuite.Engine.Notes;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Operations.Basics;
using YamlDotNet.RepresentationModel;

namespace PPSuite.Operations.Configuration;

internal sealed record Mistake(long Line, string Text);

/// <summary>
/// A mapping in suite.yaml. It notes every mistake with its line, and goes on, so that all are reported at once.
/// </summary>
internal sealed class Section(YamlNode node, List<Mistake> mistakes)
{
    private readonly Dictionary<YamlNode, string> _digests = new(ReferenceEqualityComparer.Instance);

    // The keys that were asked for, in order.
    private readonly List<string> _known = [];

    private IEnumerable<(string Key, YamlNode Value)> Entries =>
        (node as YamlMappingNode)?.Children.Select(pair => ($"{pair.Key}", pair.Value)) ?? [];

    /// <summary>Reads a mapping, and then reports the keys that nothing asked for.</summary>
    public static T Read<T>(YamlNode node, List<Mistake> mistakes, Func<Section, T> read)
    {
        var section = new Section(node, mistakes);
        T value = read(section);
        section.NoteUnknownKeys();
        return value;
    }

    /// <summary>A mistake on the line of a key, or of the whole mapping.</summary>
    public void Note(string text, string? key = null)
    {
        YamlNode place = (key is null ? null : Find(key)) ?? node;
        mistakes.Add(new(place.Start.Line, text));
    }

    /// <summary>A mistake that starts with its key's name.</summary>
    public void NoteOn(string key, string text) => Note($"{key}: {text}", key);

    public bool Has(string key) => Find(key) is not null;

    public bool IsList(string key) => Find(key) is YamlSequenceNode;

    public bool IsMapping(string key) => Find(key) is YamlMappingNode;

    public Dictionary<string, T[]> Lists<T>(string key, Func<string, T> parse) =>
        Child(key, lists => lists.Entries.ToDictionary(entry => entry.Key, entry => lists.List(entry.Key, parse)))
        ?? [];

    public void Require(params string[] keys)
    {
        foreach (string key in keys)
        {
            if (!Has(key) && node is YamlMappingNode)
            {
                Note($"the key '{key}' is missing.");
            }
        }
    }

    public T Value<T>(string key, Func<string, T> parse, T otherwise) =>
        Find(key) is { } found ? Parse(key, found, parse, otherwise) : otherwise;

    public string? Optional(string key) => Value<string?>(key, text => text, null);

    public T? Optional<T>(string key, Func<string, T> parse)
        where T : struct => Value<T?>(key, text => parse(text), null);

    public T Required<T>(string key, Func<string, T> parse, T otherwise)
    {
        Require(key);
        return Value(key, parse, otherwise);
    }

    /// <summary>One value may stand for a list of one. Wrong items are left out.</summary>
    public T[] List<T>(string key, Func<string, T> parse)
    {
        List<T> values = [];
        foreach (YamlNode item in Items(key))
        {
            values.AddRange(Parse<T[]>(key, item, text => [parse(text)], otherwise: []));
        }

        return [.. values];
    }

    public T? Child<T>(string key, Func<Section, T> read)
        where T : class => Find(key) is { } found ? Read(found, mistakes, read) : null;

    public T ChildOrDefaults<T>(string key, Func<Section, T> read) =>
        Read(Find(key) ?? new YamlMappingNode(), mistakes, read);

    /// <summary>A list whose items are mappings, or single values that stand for one.</summary>
    public T[] ValuesOrChildren<T>(string key, Func<string, T> parse, Func<Section, T> read)
    {
        T[] ValueOf(YamlNode item) =>
            item is YamlScalarNode
                ? Parse<T[]>(key, item, text => [parse(text)], otherwise: [])
                : [Read(item, mistakes, read)];

        return [.. Items(key).SelectMany(ValueOf)];
    }

    public T[] Children<T>(string key, Func<Section, T> read) =>
        [.. Items(key).Select(item => Read(item, mistakes, read))];

    /// <summary>A mapping whose keys are the user's own names.</summary>
    public T[] Named<T>(string key, Func<string, Section, T> read)
        where T : class => Child(key, names => names.EachChild(read)) ?? [];

    public Dictionary<string, string> Pairs(string key) =>
        Child(key, pairs => pairs.Entries.ToDictionary(entry => entry.Key, entry => pairs.Optional(entry.Key) ?? ""))
        ?? [];

    public T[] EachChild<T>(Func<string, Section, T> read)
        where T : class
    {
        List<T> children = [];
        foreach ((string name, _) in Entries)
        {
            if (Child(name, section => read(name, section)) is { } child)
            {
                children.Add(child);
            }
        }

        return [.. children];
    }

    /// <summary>
    /// A digest of what it says, apart from some keys. Comments, quotes and the order of its own keys do not count.
    /// </summary>
    public string DigestWithout(params string[] keys) =>
        Digests.Of(
            Entries
                .Where(entry => !keys.Contains(entry.Key))
                .OrderBy(entry => entry.Key, StringComparer.Ordinal)
                .Select(entry => $"{entry.Key}: {DigestOf(entry.Value)}")
        );

    /// <summary>Each node is looked at once, since aliases can repeat one, or make it hold itself.</summary>
    private string DigestOf(YamlNode value)
    {
        if (!_digests.TryAdd(value, ""))
        {
            return _digests[value];
        }

        return _digests[value] = value switch
        {
            YamlSequenceNode list => Digests.Of(["list", .. list.Select(DigestOf)]),
            YamlMappingNode map => Digests.Of([
                "map",
                .. map.Select(pair => DigestOf(pair.Key) + DigestOf(pair.Value)),
            ]),
            _ => Digests.Of((value as YamlScalarNode)?.Value),
        };
    }

    private void NoteUnknownKeys()
    {
        if (node is not YamlMappingNode mapping)
        {
            Note("keys with values are expected here, as in { path: \"...\" }.");
            return;
        }

        foreach (YamlNode key in mapping.Children.Keys.Where(key => !_known.Contains($"{key}")))
        {
            string suggestion = Text.Suggest($"{key}", _known);
            string cure = suggestion == "" ? $" The keys are: {string.Join(", ", _known)}." : suggestion;
            mistakes.Add(new(key.Start.Line, $"{Text.Quote($"{key}")} is not a key here.{cure}"));
        }
    }

    private YamlNode[] Items(string key) =>
        Find(key) switch
        {
            null => [],
            YamlSequenceNode list => [.. list],
            var one => [one],
        };

    /// <summary>A key with no value counts as absent.</summary>
    private YamlNode? Find(string key)
    {
        if (!_known.Contains(key))
        {
            _known.Add(key);
        }

        YamlNode? found = Entries.FirstOrDefault(entry => entry.Key == key).Value;
        return found is YamlScalarNode { Value: null or "" } ? null : found;
    }

    private T Parse<T>(string key, YamlNode found, Func<string, T> parse, T otherwise)
    {
        try
        {
            if (found is not YamlScalarNode { Value: { } text })
            {
                throw new InputException("one value is expected. Put quotes around text that has braces or brackets.");
            }

            return parse(text);
        }
        catch (InputException error)
        {
            mistakes.Add(new(found.Start.Line, $"{key}: {error.Message}"));
            return otherwise;
        }
    }
}
