using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Sharding;

/// <summary>The folder beside a product in which its shards wait.</summary>
/// <param name="product">The product's path.</param>
/// <param name="identity">Hexadecimal digits, which change with all that goes into the product.</param>
internal sealed partial class ShardFolder(string product, string identity)
{
    private readonly string _path = PathOf(product);

    public static string PathOf(string product) => $"{product}.shards";

    public string FileOf(Shard shard) => Path.Join(_path, $"{shard.Index}-of-{shard.Count}.{identity}");

    /// <summary>
    /// Into how many shards the product was cut, or null where none is there. The most common count wins.
    /// </summary>
    public int? CountThere()
    {
        int[] counts =
        [
            .. Names()
                .Where(name => name.Groups["identity"].Value == identity)
                .Select(name => int.Parse(name.Groups["count"].Value, CultureInfo.InvariantCulture)),
        ];
        return counts.Length == 0 ? null : counts.CountBy(count => count).MaxBy(same => same.Value).Key;
    }

    /// <summary>
    /// Deletes all shards, also those of earlier input. The folder goes too, unless it holds anything else.
    /// </summary>
    public void Delete()
    {
        foreach (Match name in Names())
        {
            File.Delete(Path.Join(_path, name.Value));
        }

        Leftovers.Sweep(_path, ".*.tmp");
        if (!Directory.EnumerateFileSystemEntries(_path).Any())
        {
            Directory.Delete(_path);
        }
    }

    public override string ToString() => _path;

    [GeneratedRegex(@"^[0-9]+-of-(?<count>[0-9]{1,9})\.(?<identity>[0-9a-f]+)$")]
    private static partial Regex NameOfShard();

    private IEnumerable<Match> Names() =>
        (Directory.Exists(_path) ? Directory.GetFiles(_path) : [])
            .Select(file => NameOfShard().Match(Path.GetFileName(file)))
            .Where(name => name.Success);
}
