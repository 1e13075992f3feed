using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Models;

/// <summary>
/// A model as it is stored: a zip of a manifest, the method's weights and the domain's coordinates. It holds no code.
/// </summary>
internal sealed record ModelFile(Manifest Manifest, Domain Domain, Weights Weights)
{
    /// <summary>The arrays of later stages lie among the weights, under names that start with this.</summary>
    public const string HostPrefix = "ppsuite/";

    // Several variables, each a blend.
    private const int MostDepth = 2;

    private const string ManifestName = "manifest.json";
    private const string WeightsName = "weights.safetensors";
    private const string DomainName = "domain.safetensors";
    private const string GridName = "grid";
    private const string ChecksumsSection = "checksums";

    // A fixed date, so that the same model gives the same bytes.
    private static readonly DateTimeOffset EntryDate = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>What the user called the file.</summary>
    public string Name { get; init; } = "the model";

    /// <summary>SHA-256 of the file; empty for a model that was never stored.</summary>
    public string Checksum { get; init; } = "";

    /// <summary>
    /// What seeds its members. Where it records its plugins' builds, that is its weights alone, so that the same
    /// training gives the same members whichever machine built the plugins.
    /// </summary>
    public string SeedText =>
        Checksum != "" && Leaves().Any(leaf => PluginBuild.Of(leaf) is not null)
            ? string.Concat(Leaves().Select(leaf => leaf.Manifest.Sections[ChecksumsSection].GetProperty(WeightsName)))
            : Checksum;

    /// <summary>The models of a blend's sources, or of several variables.</summary>
    public IReadOnlyList<ModelFile> Parts { get; init; } = [];

    /// <summary>A GRIB2 or NetCDF file on the grid of a blend's products.</summary>
    public byte[]? Grid { get; init; }

    /// <summary>Null for a model of a grid.</summary>
    public StationSet? Stations => Manifest.Domain.Stations is { } names ? new([.. names.Select(StationAt)]) : null;

    /// <summary>Only the manifest, which is quick. Null where the file is gone or damaged.</summary>
    public static Manifest? TryManifest(string path)
    {
        try
        {
            using ZipArchive zip = ZipFile.OpenRead(path);
            return ReadManifest(zip, path);
        }
        catch (Exception error)
            when (error
                    is IOException
                        or InvalidDataException
                        or JsonException
                        or InvalidOperationException
                        or UnauthorizedAccessException
            )
        {
            return null;
        }
    }

    public static ModelFile Load(string path)
    {
        try
        {
            return FromBytes(File.ReadAllBytes(path), path, depth: 0);
        }
        catch (Exception error)
            when (error is InvalidDataException or JsonException or InvalidOperationException or FormatException)
        {
            throw NotWhole(path, error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: the model cannot be opened ({error.Message.TrimEnd('.')}). "
                    + "Check the path, or make one with `ppsuite train`.",
                error
            );
        }
    }

    public static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    /// <summary>What a later stage stored under its name, or null where it stored nothing.</summary>
    public T? Section<T>(string name, JsonTypeInfo<T> type)
        where T : class
    {
        try
        {
            return Manifest.Sections.TryGetValue(name, out JsonElement section) ? section.Deserialize(type) : null;
        }
        catch (JsonException error)
        {
            throw NotWhole(Name, error);
        }
    }

    /// <summary>The model with one more section, or as it is for null.</summary>
    public ModelFile WithSection<T>(string name, T? value, JsonTypeInfo<T> type)
        where T : class
    {
        if (value is null)
        {
            return this;
        }

        var sections = new Dictionary<string, JsonElement>(Manifest.Sections)
        {
            [name] = JsonSerializer.SerializeToElement(value, type),
        };
        return this with { Manifest = Manifest with { Sections = sections } };
    }

    /// <summary>The model with one more array, whose name starts with <see cref="HostPrefix"/>.</summary>
    public ModelFile WithArray(string name, float[] values, params int[] shape)
    {
        Weights weights = CopyOfWeights(_ => true);
        weights.Add(name, values, shape);
        return this with { Weights = weights };
    }

    /// <summary>Just what the method saved.</summary>
    public Weights MethodWeights() => CopyOfWeights(name => !name.StartsWith(HostPrefix, StringComparison.Ordinal));

    public void Save(string path) => AtomicFile.Write(path, WriteTo);

    /// <summary>As it is once it is saved and loaded. Only then has it the checksum that seeds its members.</summary>
    public ModelFile AsStored()
    {
        using var bytes = new MemoryStream();
        WriteTo(bytes);
        return FromBytes(bytes.ToArray(), Name, depth: 0);
    }

    /// <summary>The models of methods within it, or itself.</summary>
    public IEnumerable<ModelFile> Leaves() => Parts.Count == 0 ? [this] : Parts.SelectMany(part => part.Leaves());

    public ModelFile WithGrid(byte[] grid) =>
        this with
        {
            Grid = grid,
            Parts = [.. Parts.Select(part => part.WithGrid(grid))],
        };

    /// <summary>The model with others within it.</summary>
    public ModelFile Holding(IReadOnlyList<ModelFile> parts) =>
        this with
        {
            Parts = parts,
            Manifest = (Manifest with { Parts = parts.Count }).InOldestFormat(),
        };

    /// <summary>A model with this one's description and points, and nothing that it learned.</summary>
    public ModelFile Emptied() =>
        new(
            Manifest with
            {
                Sections = [],
                GuessedFrom = null,
                Lag = null,
                Scale = null,
                Validation = new Dictionary<string, double>(),
            },
            Domain,
            new()
        );

    /// <summary>The model, asking for its inputs by the names that PPSuite's own files have them under.</summary>
    public ModelFile ByOwnNames()
    {
        static ModelInput Named(ModelInput input) => input with { Selector = input.Quantity.Name };
        return this with
        {
            Manifest = Manifest with
            {
                Variable = Named(Manifest.Variable),
                Predictors = [.. Manifest.Predictors.Select(Named)],
                GuessedFrom = Manifest.GuessedFrom?.Select(Named).ToArray(),
            },
            Parts = [.. Parts.Select(part => part.ByOwnNames())],
        };
    }

    public ModelSetup Setup(IReporter reporter, string device) =>
        new()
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

    private static Domain DomainOf(ModelDomain described, Weights place) =>
        new()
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

    private static Weights ArraysOf(Domain domain)
    {
        var place = new Weights();
        place.Add("latitude", domain.Latitudes.ToArray());
        place.Add("longitude", domain.Longitudes.ToArray());
        place.Add("elevation", domain.Elevations.ToArray());
        place.Add("orography", domain.Orography.ToArray());
        place.Add("area", domain.Areas.ToArray());
        return place;
    }

    private static InputException NotWhole(string path, Exception error) =>
        new(
            $"{path}: this is not a whole PPSuite model ({error.Message.TrimEnd('.')}). "
                + "Copy it again, or make one with `ppsuite train`.",
            error
        );

    private static Manifest ReadManifest(ZipArchive zip, string path)
    {
        byte[] text = ReadEntry(zip, ManifestName);

        // The version is read alone and first, because a newer manifest may not parse.
        using JsonDocument json = JsonDocument.Parse(text);
        if (
            json.RootElement.TryGetProperty("format_version", out JsonElement format)
            && format.GetInt32() > Manifest.CurrentFormat
        )
        {
            throw new InputException(
                $"{path}: it has model format {format}, and this PPSuite reads up to {Manifest.CurrentFormat}. "
                    + "Install a newer PPSuite."
            );
        }

        return JsonSerializer.Deserialize(text, ManifestJson.Default.Manifest)
            ?? throw new InvalidDataException("its manifest is empty");
    }

    private static byte[] ReadChecked(ZipArchive zip, string name, Manifest manifest)
    {
        byte[] stored = ReadEntry(zip, name);
        bool isSound =
            manifest.Sections.TryGetValue(ChecksumsSection, out JsonElement checksums)
            && checksums.TryGetProperty(name, out JsonElement checksum)
            && checksum.ValueEquals(Hash(stored));
        if (!isSound)
        {
            throw new InvalidDataException($"{name} does not match its checksum");
        }

        return stored;
    }

    private static byte[] ReadEntry(ZipArchive zip, string name)
    {
        ZipArchiveEntry entry = zip.GetEntry(name) ?? throw new InvalidDataException($"it has no {name}");
        if (entry.Length > Array.MaxLength)
        {
            throw new InvalidDataException($"{name} is over 2 GB");
        }

        var bytes = new byte[entry.Length];
        using Stream stream = entry.Open();
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static void AddEntry(ZipArchive zip, string name, byte[] bytes)
    {
        ZipArchiveEntry entry = zip.CreateEntry(name, CompressionLevel.Fastest);
        entry.LastWriteTime = EntryDate;
        using Stream target = entry.Open();
        target.Write(bytes);
    }

    private Station StationAt(IReadOnlyList<string> ids, int point) =>
        new(
            ids[0],
            Tidy(Domain.Latitudes.Span[point]),
            Tidy(Domain.Longitudes.Span[point]),
            Tidy(Domain.Elevations.Span[point]),
            Tidy(Domain.Orography.Span[point])
        )
        {
            Aliases = [.. ids.Skip(1)],
            Attributes = Manifest.Domain.Attributes?.ToDictionary(
                column => Text.Key(column.Key),
                column => column.Value[point]
            )
                ?? [],
        };

    private Weights CopyOfWeights(Func<string, bool> isKept)
    {
        var copy = new Weights();
        foreach (string name in Weights.Names.Where(isKept))
        {
            copy.Add(name, Weights[name], [.. Weights.ShapeOf(name)]);
        }

        return copy;
    }

    private static string PartName(int index) => $"parts/{index}.ppm";

    private static ModelFile FromBytes(byte[] bytes, string path, int depth)
    {
        using var zip = new ZipArchive(new MemoryStream(bytes));
        Manifest manifest = ReadManifest(zip, path);
        if (depth > MostDepth)
        {
            throw new InvalidDataException("its parts nest too deeply");
        }

        Weights place = SafeTensors.Read(ReadChecked(zip, DomainName, manifest));
        Weights weights = SafeTensors.Read(ReadChecked(zip, WeightsName, manifest));
        List<ModelFile> parts = [];
        for (int index = 0; index < manifest.Parts; index++)
        {
            parts.Add(FromBytes(ReadChecked(zip, PartName(index), manifest), path, depth + 1));
        }

        return new(manifest, DomainOf(manifest.Domain, place), weights)
        {
            Name = path,
            Checksum = Hash(bytes),
            Parts = parts,
            Grid = zip.GetEntry(GridName) is null ? null : ReadChecked(zip, GridName, manifest),
        };
    }

    private void WriteTo(Stream stream)
    {
        var entries = new OrderedDictionary<string, byte[]>
        {
            [WeightsName] = SafeTensors.Write(Weights),
            [DomainName] = SafeTensors.Write(ArraysOf(Domain)),
        };
        foreach ((int index, ModelFile part) in Parts.Index())
        {
            using var inner = new MemoryStream();
            part.WriteTo(inner);
            entries[PartName(index)] = inner.ToArray();
        }

        if (Grid is not null)
        {
            entries[GridName] = Grid;
        }

        Dictionary<string, string> checksums = entries.ToDictionary(entry => entry.Key, entry => Hash(entry.Value));
        Manifest manifest = WithSection(ChecksumsSection, checksums, ManifestJson.Default.Texts).Manifest;
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        AddEntry(zip, ManifestName, JsonSerializer.SerializeToUtf8Bytes(manifest, ManifestJson.Default.Manifest));
        foreach ((string name, byte[] bytes) in entries)
        {
            AddEntry(zip, name, bytes);
        }
    }
}
