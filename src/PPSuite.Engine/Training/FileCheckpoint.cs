using System.Text;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Training;

/// <summary>
/// A run's state in a file. It is given back only to a run with the same request on the same, unchanged, files.
/// </summary>
internal sealed class FileCheckpoint(string path, TrainRequest request, IReadOnlyList<string> inputs) : ICheckpoint
{
    private readonly byte[] _fingerprint = Fingerprint(request, inputs);

    public Weights? Load()
    {
        if (!File.Exists(path))
        {
            return null;
        }

        byte[] bytes = File.ReadAllBytes(path);
        try
        {
            return bytes.AsSpan().StartsWith(_fingerprint) ? SafeTensors.Read(bytes[_fingerprint.Length..]) : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    public void Save(Weights state) =>
        AtomicFile.Write(path, stream => stream.Write([.. _fingerprint, .. SafeTensors.Write(state)]));

    private static byte[] Fingerprint(TrainRequest request, IReadOnlyList<string> inputs)
    {
        ForecastRequest forecasts = request.Forecasts;
        string[] lines =
        [
            $"{Manifest.Version} {request.Method} {request.Seed} {forecasts.Variable} {forecasts.From:O} "
                + $"{forecasts.To:O} {forecasts.Sampling} {forecasts.Target?.Description}",
            .. forecasts.Predictors,
            .. forecasts.Except.Concat(request.Validation).Select(period => $"{period}"),
            .. forecasts.Leads?.Select(Text.Hours) ?? [],
            $"{forecasts.Members?.Count} {string.Join(',', forecasts.Members?.Numbers ?? [])}",
            .. forecasts.Predictands.Select(each =>
                $"{each.Lower} {each.Upper} {string.Concat(each.Capacity?.Rows.AsEnumerable() ?? [])}"
            ),
            .. request.Changes.Select(change => Text.Time(change.Date)),
            .. request.Settings.Select(setting => $"{setting}").Order(StringComparer.Ordinal),
            .. inputs.SelectMany(input => WrittenPath.FilesIn(input), Path.Join).Select(StampOf),
        ];
        return Encoding.ASCII.GetBytes(ModelFile.Hash(Encoding.UTF8.GetBytes(string.Join('\n', lines))));
    }

    private static string StampOf(string input)
    {
        var file = new FileInfo(input);
        return $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}";
    }
}
