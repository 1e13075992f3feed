using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Grib;

/// <summary>
/// Indexes GRIB files from their headers. Grids and field types are worked out once and shared between files.
/// </summary>
internal sealed class GribReader(ReadOptions options)
{
    private readonly Dictionary<string, (Geometry Geometry, ScanOrder Order)> _grids = [];
    private readonly Dictionary<FieldType, FieldType> _types = [];
    private readonly Dictionary<string, Kin> _kin = [];
    private bool _hasWarned;

    public IReadOnlyList<Field> Read(InputFile file)
    {
        using var scanner = new MessageScanner(file, options);
        var fields = new List<Field>();
        _kin.Clear();
        _hasWarned = false;
        foreach ((Extent message, int edition) in scanner.Messages())
        {
            try
            {
                EcCodes.Place = scanner.Place(message.Offset);
                fields.AddRange(FieldsOf(file, message, edition, scanner));
            }
            catch (InvalidDataException error)
            {
                options.Damaged($"{scanner.Place(message.Offset)} is damaged: {error.Message}.");
            }
        }

        return fields;
    }

    /// <summary>
    /// The members of an ensemble differ in one byte of their headers, so ecCodes need read only the first. This is all
    /// the rest, or null for a field that is no such member.
    /// </summary>
    private static string? KinOf(byte[][] head)
    {
        const int Number = Grib2Sections.MemberNumber;
        if (head.Length == 0)
        {
            return null;
        }

        byte[] product = head[Grib2Sections.Product];
        byte[] packing = head[Grib2Sections.Packing];
        if (product.Length <= Number || Grib2Sections.TemplateOf(product) is not (1 or 11) || !Packing.IsUsual(packing))
        {
            return null;
        }

        byte discipline = head[0][6];
        byte packingTemplate = (byte)Grib2Sections.TemplateOf(packing);
        return Convert.ToBase64String([
            discipline,
            .. head[1],
            .. head[2],
            .. head[3],
            .. product[..Number],
            .. product[(Number + 1)..],
            packingTemplate,
        ]);
    }

    /// <summary>By code table 4.6.</summary>
    private static int SignOf(byte[][] head)
    {
        bool isMember =
            head.Length > 0
            && head[Grib2Sections.Product].Length > Grib2Sections.MemberNumber
            && Grib2Sections.TemplateOf(head[Grib2Sections.Product]) is 1 or 11;
        return isMember
            ? head[Grib2Sections.Product][Grib2Sections.MemberNumber - 1] switch
            {
                2 => -1,
                3 => 1,
                _ => 0,
            }
            : 0;
    }

    private List<Field> FieldsOf(InputFile file, Extent message, int edition, MessageScanner scanner)
    {
        List<Extent[]> parts = edition switch
        {
            1 =>
            [
                [message],
            ],
            2 => Grib2Sections.Fields(message, scanner.Read),
            _ => throw new InvalidDataException($"it claims to be edition {edition}"),
        };
        List<Field> fields = [];
        foreach (Extent[] sections in parts)
        {
            fields.Add(Index(new(file, sections), scanner));
        }

        return fields;
    }

    private GribField Index(GribMessage stored, MessageScanner scanner)
    {
        byte[][] head = stored.IsSecond ? [.. stored.Sections[..Grib2Sections.Bitmap].Select(scanner.Read)] : [];
        string? kin = KinOf(head);
        if (kin is null || !_kin.TryGetValue(kin, out Kin? first))
        {
            return Parse(stored, head, scanner, kin);
        }

        byte member = head[Grib2Sections.Product][Grib2Sections.MemberNumber];
        Packing packing = Packing.Of(head[Grib2Sections.Packing], stored, first.Geometry.Count, scanner);
        return new(first.Type, first.Time, first.Geometry, member, stored, first.Order, packing, options)
        {
            Sign = SignOf(head),
        };
    }

    private GribField Parse(GribMessage stored, byte[][] head, MessageScanner scanner, string? kin)
    {
        using CodesHandle message = CodesHandle.Of(
            stored.IsSecond ? Grib2Sections.Join([.. head, .. Grib2Sections.NoData]) : stored.Read()
        );
        string? problem = stored.IsSecond ? UnknownTemplate(message, head) : null;
        if (problem is not null && message.Long("parameterNumber") is null)
        {
            FieldType unknown = Shared(
                new("unknown", "", Level.Unstated, Statistic.Other, "", null) { Problem = problem }
            );
            return new(
                unknown,
                default,
                Grid(message, stored, head).Geometry,
                0,
                stored,
                ScanOrder.AsStored,
                default,
                options
            );
        }

        (FieldTime time, Statistic statistic) = GribTimes.Read(message, text =>
            WarnOnce($"{scanner.Place(stored.Sections[0].Offset)}: {text}")
        );
        FieldType type = Shared(
            GribIdentity.TypeOf(message, statistic, options.Variables, options.WantsDetails) with
            {
                Problem = problem,
            }
        );
        if (time.Window is null && type.Variable is { Statistic: not Statistic.Instant })
        {
            // For a field that is labelled as an instant, a name such as mx2t6 gives the window.
            TimeSpan? named = options.Variables.Parse(type.OwnName)?.Window;
            bool isRunTotal = named is null && type.Statistic == Statistic.Sum && options.SumWindow is null;
            time = time with { Window = isRunTotal ? time.Lead : named };
            type = Shared(type with { IsTakenForRunTotal = isRunTotal && time.Lead > TimeSpan.Zero });
        }

        (Geometry geometry, ScanOrder order) = Grid(message, stored, head);
        Packing packing = problem is null ? Packing.Of(message, stored, geometry.Count, scanner) : default;
        if (kin is not null && type is { Problem: null, Role: Role.Member })
        {
            _kin[kin] = new(type, time, geometry, order);
        }

        return new(type, time, geometry, GribIdentity.LabelOf(message, type.Role), stored, order, packing, options)
        {
            Sign = SignOf(head),
        };
    }

    private void WarnOnce(string message)
    {
        if (!_hasWarned)
        {
            options.Reporter.Warn(message);
            _hasWarned = true;
        }
    }

    private FieldType Shared(FieldType type) => _types.TryAdd(type, type) ? type : _types[type];

    /// <summary>ecCodes stops parsing at a template that it lacks, so the keys after it are not there.</summary>
    private static string? UnknownTemplate(CodesHandle message, byte[][] head)
    {
        bool Lacks(string key) => message.Long(key) is null;
        string Unknown(int section) =>
            $"it uses template {section}."
            + $"{Grib2Sections.TemplateOf(head[section])}, which ecCodes {EcCodes.Version} does not know. "
            + "Install a newer ecCodes to read it.";
        if (Lacks("section4Length"))
        {
            return Unknown(Grib2Sections.Grid);
        }

        if (Lacks("section5Length") || Lacks("parameterNumber"))
        {
            return Unknown(Grib2Sections.Product);
        }

        return Lacks("section7Length") ? Unknown(Grib2Sections.Packing) : null;
    }

    private (Geometry Geometry, ScanOrder Order) Grid(CodesHandle message, GribMessage stored, byte[][] head)
    {
        string key = stored.IsSecond
            ? Convert.ToBase64String(head[Grib2Sections.Grid])
            : message.String("md5GridSection") ?? $"{message.Long("gridDefinition")}";
        if (!_grids.TryGetValue(key, out var grid))
        {
            grid = GribGeometry.Read(message, stored.File.Name, stored.Read);
            byte[] Section() => stored.IsSecond ? head[Grib2Sections.Grid] : GribGridSection.FromGrib1(stored.Read());
            grid.Geometry.Grib = new(grid.Order, message["centre"], Section);
            _grids[key] = grid;
        }

        return grid;
    }

    /// <summary>What the members of one field share.</summary>
    private sealed record Kin(FieldType Type, FieldTime Time, Geometry Geometry, ScanOrder Order);
}
