using System.Text.Json;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Producers;

/// <summary>What is known of each producer's files. The first row holds for any table.</summary>
internal static class ProducerTable
{
    public static readonly JsonElement[] Rows =
    [
        .. JsonDocument
            .Parse(typeof(ProducerTable).Assembly.GetManifestResourceStream("producers.json")!)
            .RootElement.EnumerateArray(),
    ];
    private static readonly Lazy<Producer[]> Producers = new(() => [.. Rows.Select(row => new Producer(row))]);

    private static readonly Lazy<ILookup<string, ColumnRule>> Distinctive = new(() =>
        All.SelectMany(producer => producer.Anywhere)
            .SelectMany(rule => rule.Keys.Select(key => (key, rule)))
            .ToLookup(each => each.key, each => each.rule)
    );

    public static IReadOnlyList<Producer> All => Producers.Value;

    public static Producer AnyTable => All[0];

    /// <summary>The first whose headers and note are all there.</summary>
    public static Producer? Recognise(IReadOnlySet<string> keys, IReadOnlyList<string> notes)
    {
        bool IsThere(string header) => header.Split('|').Any(each => keys.Contains(Text.Key(each)));
        bool HasNote(string? word) =>
            word is null || notes.Any(note => note.Contains(word, StringComparison.OrdinalIgnoreCase));

        return All.FirstOrDefault(producer =>
            producer.Headers.Length > 0 && producer.Headers.All(IsThere) && HasNote(producer.Note)
        );
    }

    /// <summary>The rule of a header that means the same in any table.</summary>
    public static ColumnRule? RuleOf(string key) => Distinctive.Value[key].FirstOrDefault();
}
