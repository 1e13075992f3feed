using System.Buffers.Binary;

namespace PPSuite.Formats;

/// <summary>Indexes GRIB files from their headers. Grids and field types are worked out once and shared between files.</summary>
internal sealed class GribReader(ReadOptions options)
{
    private readonly Dictionary<string, (Geometry Geometry, ScanOrder Order)> _grids = [];
    private readonly Dictionary<FieldType, FieldType> _types = [];
    private readonly Dictionary<string, (FieldType Type, FieldTime Time, Geometry Geometry, ScanOrder Order)> _kin = [];

    public IReadOnlyList<Field> Read(InputFile file)
    {
        using var scanner = new MessageScanner(file, options);
        var fields = new List<Field>();
        bool hasWarned = false;
        _kin.Clear();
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
        // The members of an ensemble differ in one byte of their headers, so ecCodes need read only the first.
        string? kin = head.Length > 0 && head[Grib2Sections.Product] is [_, _, _, _, _, _, _, 0, 1 or 11, ..] and { Length: > Grib2Sections.MemberNumber } product && Packing.IsUsual(head[Grib2Sections.Packing])
            ? Convert.ToBase64String([head[0][6], .. head[1], .. head[2], .. head[3], .. product[..Grib2Sections.MemberNumber], .. product[(Grib2Sections.MemberNumber + 1)..], .. head[Grib2Sections.Packing][9..11]])
            : null;
        if (kin is not null && _kin.TryGetValue(kin, out var first))
        {
            return new(first.Type, first.Time, first.Geometry, head[Grib2Sections.Product][Grib2Sections.MemberNumber], stored, first.Order, Packing.Of(head[Grib2Sections.Packing], stored, first.Geometry.Count, scanner), options);
        }

        using CodesHandle message = CodesHandle.Of(stored.IsSecond ? Grib2Sections.Join([.. head, .. Grib2Sections.NoData]) : stored.Read());
        string? problem = stored.IsSecond ? UnknownTemplate(message, head) : null;
        if (problem is not null && message.Long("parameterNumber") is null)
        {
            return new(Shared(new("unknown", "", Level.Unstated, Statistic.Other, "", null) { Problem = problem }), default, Grid(message, stored, head).Geometry, 0, stored, ScanOrder.AsStored, default, options);
        }

        (FieldTime time, Statistic statistic) = GribTimes.Read(message, warn);
        FieldType type = Shared(GribIdentity.TypeOf(message, statistic, options.Variables, options.WantsTitles) with { Problem = problem });
        if (time.Window is null && type.Variable is { Statistic: not Statistic.Instant })
        {
            // Labelled as an instant: a sum is a run total, and a name such as mx2t6 gives the window.
            time = time with { Window = options.Variables.Parse(type.OwnName)?.Window ?? (type.Statistic == Statistic.Sum && options.SumWindow is null ? time.Lead : null) };
        }

        (Geometry geometry, ScanOrder order) = Grid(message, stored, head);
        Packing packing = problem is null ? Packing.Of(message, stored, geometry.Count, scanner) : default;
        if (kin is not null && type is { Problem: null, Role: Role.Member })
        {
            _kin[kin] = (type, time, geometry, order);
        }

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
