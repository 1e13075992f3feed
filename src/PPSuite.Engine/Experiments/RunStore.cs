using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Experiments;

/// <summary>A forecast of the test, in files of a <see cref="RunStore"/>.</summary>
/// <param name="Suffix">What follows the label in the name of its row, such as "{Scorecard.Uncorrected}".</param>
/// <param name="File">In the form that scores it best.</param>
/// <param name="MembersFile">Null where its coherence is not scored.</param>
/// <param name="Variables">Those that it has.</param>
internal sealed record TestProduct(string Suffix, string File, string? MembersFile, string[] Variables);

/// <summary>
/// One entry, trained from one seed and forecast for one fold. <c>Identity</c> stands for all that went in.
/// </summary>
internal sealed record FinishedRun(string Identity, double Seconds, TestProduct[] Products)
{
    public int FormatVersion { get; init; } = 1;
}

/// <summary>
/// The folder of a comparison's models, forecasts and scores. A run's record is written last, so a later comparison
/// takes up only what is whole.
/// </summary>
internal sealed class RunStore(string? kept) : IDisposable
{
    private const int DigitsOfDigest = 6;
    private const int LongestName = 80;

    private readonly string _folder = kept ?? Scratch.NewPath();

    public bool IsKept => kept is not null;

    /// <summary>
    /// A label is the user's text. Where it is no plain name of a file, a digest tells it from others.
    /// </summary>
    public static string FileName(string label)
    {
        string plain = string.Concat(
            label
                .Take(LongestName)
                .Select(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '+' ? letter : '_')
        );
        return plain == label ? plain : $"{plain}-{ModelFile.Hash(Encoding.UTF8.GetBytes(label))[..DigitsOfDigest]}";
    }

    public string ModelPath(string run) => PathIn("models", $"{run}.ppm");

    public string ForecastPath(string file) => PathIn("forecasts", file);

    public string? ScoresPath(string name) => IsKept ? PathIn("scores", $"{FileName(name)}.csv") : null;

    /// <summary>Null unless an earlier comparison finished this very run, and its files are still there.</summary>
    public FinishedRun? Find(string run, string identity)
    {
        try
        {
            FinishedRun? found = File.Exists(RecordPath(run))
                ? JsonSerializer.Deserialize(File.ReadAllText(RecordPath(run)), RunJson.Default.FinishedRun)
                : null;
            bool IsThere(string? file) => file is null || File.Exists(ForecastPath(file));
            bool isWhole = found?.Products.All(each => IsThere(each.File) && IsThere(each.MembersFile)) ?? false;
            return isWhole && found!.Identity == identity ? found : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Called before a run's files are replaced.</summary>
    public void Forget(string run) => File.Delete(RecordPath(run));

    public void Record(string run, FinishedRun finished) =>
        AtomicFile.WriteText(RecordPath(run), JsonSerializer.Serialize(finished, RunJson.Default.FinishedRun));

    public void Dispose()
    {
        if (!IsKept && Directory.Exists(_folder))
        {
            Directory.Delete(_folder, recursive: true);
        }
    }

    private string RecordPath(string run) => PathIn("runs", $"{run}.json");

    private string PathIn(string part, string file) =>
        Path.Join(Directory.CreateDirectory(Path.Join(_folder, part)).FullName, file);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(FinishedRun))]
internal sealed partial class RunJson : JsonSerializerContext;
