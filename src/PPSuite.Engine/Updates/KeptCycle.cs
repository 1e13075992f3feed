using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Updates;

/// <summary>
/// The newest cycle as it was issued, in a file, so that its updates need not run the method again. The file may be
/// deleted at any time.
/// </summary>
internal sealed class KeptCycle : ISink
{
    private const int Format = 1;
    private const long MostValues = 100_000_000;
    private const string Stamp = "yyyyMMddHHmm";

    private readonly string _path;
    private readonly string _prefix;
    private Layout _layout = null!;
    private AtomicFile? _file;
    private BinaryWriter? _writer;

    private KeptCycle(ForecastOrder order, KeptRequest request, Points points)
    {
        string identity = ModelFile.Hash(Encoding.UTF8.GetBytes($"{Format} {request.Identity} {points}"));
        _prefix = request.Cycle.ToString(Stamp, CultureInfo.InvariantCulture);
        _path = Path.Join(request.Folder, $"{_prefix}.{identity}");
        KeptNote[]? notes = order.Update is null ? null : ReadNotes();
        IsRecalled = notes is not null;
        if (notes is not null)
        {
            Order = order with
            {
                Notes = [.. order.Notes, .. notes],
                Corrections = CorrectionList.None,
                RunsMethods = false,
            };
        }
        else
        {
            Order = order.Update is null ? order : request.Completed(order);
        }
    }

    /// <summary>True for an update that starts from what was kept.</summary>
    public bool IsRecalled { get; }

    /// <summary>What is still to be done of the order.</summary>
    public ForecastOrder Order { get; }

    private string IndexPath => _path + ".json";

    private string Folder => Path.GetDirectoryName(_path)!;

    /// <summary>Null where the order keeps nothing.</summary>
    public static KeptCycle? For(ForecastOrder order, Points points) =>
        order.Kept is { } request ? new(order, request, points) : null;

    public IEnumerable<Slice> Slices(DateTime cycle, Layout layout)
    {
        using var reader = new BinaryReader(File.OpenRead(_path));
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            var lead = new TimeSpan(reader.ReadInt64());
            Dictionary<VariableKey, LeadForecast> forecasts = [];
            for (int left = reader.ReadInt32(); left > 0; left--)
            {
                string name = reader.ReadString();
                VariableLayout variable = layout.Variables.First(each => each.Name == name);
                var forecast = new TabulatedForecast(reader.ReadValues(), WorkingScale.For(variable.Quantity));
                forecasts[variable.Key] = new(forecast, forecast, reader.ReadValues());
            }

            yield return new(cycle, lead) { Forecasts = forecasts };
        }
    }

    public void Plan(Layout layout) => _layout = layout;

    public void Open()
    {
        long valuesAtPoint = _layout.Variables.Sum(each =>
            (long)each.Times.Leads.Length * (TabulatedForecast.Steps + each.RawMembers.Length)
        );
        Directory.CreateDirectory(Folder);
        if (
            valuesAtPoint * _layout.Target.Count <= MostValues
            && !Directory.GetFiles(Folder).Any(path => Age(path) < 0)
        )
        {
            AtomicFile.RemoveLeftovers(_path);
            _file = new(_path);
            _writer = new(File.Create(_file.Temporary));
        }
    }

    public void Take(Slice slice)
    {
        if (_writer is null)
        {
            return;
        }

        _writer.Write(slice.Lead.Ticks);
        _writer.Write(slice.Forecasts.Count);
        foreach (VariableLayout variable in _layout.Variables.Where(each => slice.Forecasts.ContainsKey(each.Key)))
        {
            LeadForecast own = slice.Forecasts[variable.Key];
            _writer.Write(variable.Name);
            _writer.WriteValues(
                variable.Guard(() => TabulatedForecast.Of(own.Distribution, WorkingScale.For(variable.Quantity)).Table)
            );
            _writer.WriteValues(own.Ensemble);
        }
    }

    public void Finish(IReadOnlyList<Note> notes)
    {
        if (_file is null)
        {
            return;
        }

        _writer!.Dispose();
        var index = new KeptIndex(
            ChecksumOf(_file.Temporary),
            [.. notes.Select(note => KeptNote.Of(note, quantity => quantity.Units))]
        );
        AtomicFile.WriteText(IndexPath, JsonSerializer.Serialize(index, KeptJson.Default.KeptIndex));
    }

    public void Commit()
    {
        if (_file is not null)
        {
            _file.Commit();
            Array.ForEach(Array.FindAll(Directory.GetFiles(Folder), path => Age(path) > 0), File.Delete);
        }
    }

    public void Dispose()
    {
        _writer?.Dispose();
        _file?.Dispose();
    }

    private static string ChecksumOf(string path)
    {
        using FileStream content = File.OpenRead(path);
        return Convert.ToHexStringLower(SHA256.HashData(content));
    }

    /// <summary>They are written last, with the checksum of the rest. Null where there is no sound file.</summary>
    private KeptNote[]? ReadNotes()
    {
        try
        {
            KeptIndex? index = JsonSerializer.Deserialize(File.ReadAllText(IndexPath), KeptJson.Default.KeptIndex);
            return index?.Sha256 == ChecksumOf(_path) ? index.Notes : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            return null;
        }
    }

    /// <summary>Above zero for a file of an earlier cycle, and below for one of a later.</summary>
    private int Age(string path) =>
        string.CompareOrdinal(_prefix, 0, Path.GetFileName(path).TrimStart('.'), 0, Stamp.Length);
}

internal sealed record KeptIndex(string Sha256, KeptNote[] Notes);

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(KeptIndex))]
internal sealed partial class KeptJson : JsonSerializerContext;
