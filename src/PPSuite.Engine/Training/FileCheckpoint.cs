using System.Text;

namespace PPSuite.Engine;

/// <summary>A run's state in a file. It is given back only to a run with the same request on the same, unchanged, files.</summary>
internal sealed class FileCheckpoint(string path, TrainRequest request, IReadOnlyList<string> inputs) : ICheckpoint
{
    private readonly byte[] _fingerprint = Encoding.ASCII.GetBytes(ModelFile.Hash(Encoding.UTF8.GetBytes(string.Join('\n',
    [
        $"{Manifest.Version} {request.Method} {request.Seed} {request.Forecasts.Variable} {request.Forecasts.From:O} {request.Forecasts.To:O} {request.Forecasts.Sampling} {request.Forecasts.Target?.Description}",
        .. request.Forecasts.Predictors,
        .. request.Settings.Select(setting => $"{setting}").Order(StringComparer.Ordinal),
        .. inputs.Select(input => new FileInfo(input)).Select(file => $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}"),
    ]))));

    public Weights? Load()
    {
        try
        {
            return File.Exists(path) && File.ReadAllBytes(path) is var bytes && bytes.AsSpan().StartsWith(_fingerprint) ? SafeTensors.Read(bytes[_fingerprint.Length..]) : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    public void Save(Weights state) => AtomicFile.Write(path, stream => stream.Write([.. _fingerprint, .. SafeTensors.Write(state)]));
}
