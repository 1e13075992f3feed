using System.Buffers.Binary;

namespace PPSuite.Formats;

/// <summary>Indexes GRIB files from their headers. Grids and field types are worked out once and shared between files.</summary>
internal sealed class GribReader(ReadOptions options)
{
    private readonly Dictionary<string, (Geometry Geometry, ScanOrder Order)> _grids = [];
    private readonly Dictionary<FieldType, FieldType> _types = [];

    public IReadOnlyList<Field> Read(InputFile file)
    {
        using var scanner = new MessageScanner(file, options);
        var fields = new List<Field>();
        bool hasWarned = false;
        foreach ((Extent message, int edition) in scanner.Messages())
        {
            void Warn(string text)
            {
                (hasWarned ? null : options.Reporter)?.Warn($"{scanner.Place(message.Offset)}: {text}");
                hasWarned = true;
            }

            try
            {
                List<Extent[]> parts = edition == 1 ? [[message]] : edition == 2 ? Grib2Sections.Fields(message, scanner.Read) : throw new InvalidDataException($"it claims to be edition {edition}");
                fields.AddRange(parts.Select(sections => Index(new(file, sections), scanner, Warn)).ToArray());
            }
            catch (InvalidDataException error)
            {
                options.Damaged($"{scanner.Place(message.Offset)} is damaged: {error.Message}.");
            }
        }

        return fields;
    }

    private GribField Index(GribMessage stored, MessageScanner scanner, Action<string> warn)
    {
        byte[][] head = stored.IsSecond ? [.. stored.Sections[..Grib2Sections.Bitmap].Select(scanner.Read)] : [];
        using CodesHandle message = CodesHandle.Of(stored.IsSecond ? Grib2Sections.Join([.. head, .. Grib2Sections.NoData]) : stored.Read());
        string? problem = stored.IsSecond ? UnknownTemplate(message, head) : null;
        if (problem is not null && message.Long("parameterNumber") is null)
        {
            return new(Shared(new("unknown", "", Level.Unstated, Statistic.Other, "", null) { Problem = problem }), default, Grid(message, stored, head).Geometry, 0, stored, ScanOrder.AsStored, default, options);
        }

        (FieldTime time, Statistic statistic) = GribTimes.Read(message, warn);
        FieldType type = Shared(GribIdentity.TypeOf(message, statistic, options.Variables) with { Problem = problem });
        if (time.Window is null && type.Variable is { Statistic: not Statistic.Instant })
        {
            // Labelled as an instant: a sum is a run total, and a name such as mx2t6 gives the window.
            time = time with { Window = options.Variables.Parse(type.OwnName)?.Window ?? (type.Statistic == Statistic.Sum && options.SumWindow is null ? time.Lead : null) };
        }

        (Geometry geometry, ScanOrder order) = Grid(message, stored, head);
        Packing packing = problem is null ? Packing.Of(message, stored, geometry.Count, scanner) : default;
        return new(type, time, geometry, GribIdentity.LabelOf(message, type.Role), stored, order, packing, options);
    }

    private FieldType Shared(FieldType type) => _types.TryAdd(type, type) ? type : _types[type];

    /// <summary>ecCodes stops parsing at a template that it lacks, so the keys after it are not there.</summary>
    private static string? UnknownTemplate(CodesHandle message, byte[][] head)
    {
        (int section, int at) = message.Long("section4Length") is null ? (Grib2Sections.Grid, 12)
            : message.Long("section5Length") is null || message.Long("parameterNumber") is null ? (Grib2Sections.Product, 7)
            : message.Long("section7Length") is null ? (Grib2Sections.Packing, 9)
            : (0, 0);
        return section == 0 ? null
            : $"it uses template {section}.{BinaryPrimitives.ReadUInt16BigEndian(head[section].AsSpan(at))}, which ecCodes {EcCodes.Version} does not know. Install a newer ecCodes to read it.";
    }

    private (Geometry Geometry, ScanOrder Order) Grid(CodesHandle message, GribMessage stored, byte[][] head)
    {
        string key = stored.IsSecond ? Convert.ToBase64String(head[Grib2Sections.Grid]) : message.String("md5GridSection") ?? $"{message.Long("gridDefinition")}";
        if (!_grids.TryGetValue(key, out var grid))
        {
            _grids[key] = grid = GribGeometry.Read(message, stored.File.Name, stored.Read);
            grid.Geometry.Grib = new(grid.Order, message["centre"], stored.IsSecond ? () => head[Grib2Sections.Grid] : () => GribGridSection.FromGrib1(stored.Read()));
        }

        return grid;
    }
}
