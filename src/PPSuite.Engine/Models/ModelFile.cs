using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json;

namespace PPSuite.Engine;

/// <summary>A model as it is stored: a zip of a manifest, the method's weights and the domain's coordinates. It holds no code.</summary>
internal sealed record ModelFile(Manifest Manifest, Domain Domain, Weights Weights)
{
    private const string ManifestName = "manifest.json", WeightsName = "weights.safetensors", DomainName = "domain.safetensors";

    /// <summary>What the user called the file.</summary>
    public string Name { get; init; } = "the model";

    /// <summary>SHA-256 of the file; empty for a model that was never stored.</summary>
    public string Checksum { get; init; } = "";

    /// <summary>Null for a model of a grid.</summary>
    public StationSet? Stations => Manifest.Domain.Stations is not { } names ? null : new([.. names.Select((ids, i) =>
        new Station(ids[0], Tidy(Domain.Latitudes.Span[i]), Tidy(Domain.Longitudes.Span[i]), Tidy(Domain.Elevations.Span[i]), Tidy(Domain.Orography.Span[i])) { Aliases = [.. ids.Skip(1)] })]);

    public static ModelFile Load(string path)
    {
        try
        {
            byte[] bytes = File.ReadAllBytes(path);
            using var zip = new ZipArchive(new MemoryStream(bytes));
            byte[] text = Entry(zip, ManifestName);
            using (JsonDocument json = JsonDocument.Parse(text))
            {
                if (json.RootElement.TryGetProperty("format_version", out JsonElement format) && format.GetInt32() > Manifest.CurrentFormat)
                {
                    throw new InputException($"{path}: it has model format {format}, and this PPSuite reads up to {Manifest.CurrentFormat}. Install a newer PPSuite.");
                }
            }

            Manifest manifest = JsonSerializer.Deserialize(text, ManifestJson.Default.Manifest) ?? throw new InvalidDataException("its manifest is empty");
            Weights Arrays(string name) => Entry(zip, name) is var stored && Hash(stored) == manifest.Checksums?.GetValueOrDefault(name)
                ? SafeTensors.Read(stored)
                : throw new InvalidDataException($"{name} does not match its checksum");
            return new(manifest, DomainOf(manifest.Domain, Arrays(DomainName)), Arrays(WeightsName)) { Name = path, Checksum = Hash(bytes) };
        }
        catch (Exception error) when (error is InvalidDataException or JsonException or InvalidOperationException or FormatException)
        {
            throw new InputException($"{path}: this is not a whole PPSuite model ({error.Message.TrimEnd('.')}). Copy it again, or make one with `ppsuite train`.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the model cannot be opened ({error.Message.TrimEnd('.')}). Check the path, or make one with `ppsuite train`.", error);
        }
    }

    public static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public void Save(string path)
    {
        var place = new Weights();
        place.Add("latitude", Domain.Latitudes.ToArray());
        place.Add("longitude", Domain.Longitudes.ToArray());
        place.Add("elevation", Domain.Elevations.ToArray());
        place.Add("orography", Domain.Orography.ToArray());
        place.Add("area", Domain.Areas.ToArray());
        (string Name, byte[] Bytes)[] arrays = [(WeightsName, SafeTensors.Write(Weights)), (DomainName, SafeTensors.Write(place))];
        byte[] manifest = JsonSerializer.SerializeToUtf8Bytes(Manifest with { Checksums = arrays.ToDictionary(each => each.Name, each => Hash(each.Bytes)) }, ManifestJson.Default.Manifest);
        AtomicFile.Write(path, stream =>
        {
            using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
            foreach ((string name, byte[] bytes) in arrays.Prepend((ManifestName, manifest)))
            {
                // A fixed date, so that the same model gives the same bytes.
                ZipArchiveEntry entry = zip.CreateEntry(name, CompressionLevel.Fastest);
                entry.LastWriteTime = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using Stream target = entry.Open();
                target.Write(bytes);
            }
        });
    }

    /// <summary>The model, asking for its inputs by the names that PPSuite's own files have them under.</summary>
    public ModelFile ByOwnNames()
    {
        static ModelInput Named(ModelInput input) => input with { Selector = input.Quantity.Name };
        return this with { Manifest = Manifest with { Variable = Named(Manifest.Variable), Predictors = [.. Manifest.Predictors.Select(Named)] } };
    }

    public ModelSetup Setup(IReporter reporter, string device) => new()
    {
        Quantity = Manifest.Variable.Quantity,
        Predictors = [.. Manifest.Predictors.Select(predictor => predictor.Quantity)],
        Domain = Domain,
        Leads = [.. Manifest.LeadHours.Select(Durations.OfHours)],
        Members = Manifest.Members,
        Options = new(Manifest.Options),
        Reporter = reporter,
        Seed = Manifest.Seed,
        Device = device,
    };

    /// <summary>The short decimal that a float stands for, so that 52.1 is not written as 52.09999847.</summary>
    private static double Tidy(float value) => float.IsFinite(value) ? (double)(decimal)value : double.NaN;

    private static Domain DomainOf(ModelDomain described, Weights place) => new()
    {
        Latitudes = place["latitude"],
        Longitudes = place["longitude"],
        Elevations = place["elevation"],
        Orography = place["orography"],
        Areas = place["area"],
        StationIds = described.Stations?.Select(ids => ids[0]).ToArray(),
        Rows = described.Rows,
        WrapsInLongitude = described.WrapsInLongitude,
    };

    private static byte[] Entry(ZipArchive zip, string name)
    {
        ZipArchiveEntry entry = zip.GetEntry(name) ?? throw new InvalidDataException($"it has no {name}");
        var bytes = new byte[entry.Length <= Array.MaxLength ? entry.Length : throw new InvalidDataException($"{name} is over 2 GB")];
        using Stream stream = entry.Open();
        stream.ReadExactly(bytes);
        return bytes;
    }
}
