using PPSuite.Formats.Containers;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Grib;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Transcripts;
using PPSuite.Formats.Variables;
using PPSuite.Formats.Zarr;

namespace PPSuite.Formats.Catalog;

/// <summary>
/// The fields of some files, indexed from their headers. Geometries with the same points are one object.
/// </summary>
internal sealed class FieldCatalog : IDisposable
{
    private const int FewestFilesIndexed = 16;

    private readonly List<IDisposable> _owned = [];
    private readonly List<(string File, Field Field)> _found = [];
    private readonly List<Geometry> _geometries = [];
    private readonly List<string> _files = [];
    private readonly Dictionary<Geometry, (Geometry Known, int[]? Order)> _settled = [];
    private readonly List<(Geometry Stored, Geometry Known, int[] Order)> _reordered = [];
    private readonly GribReader _grib;
    private List<Field>? _fields;

    public FieldCatalog(ReadOptions options)
    {
        Options = options;
        _grib = new(options);
    }

    public ReadOptions Options { get; }

    public IReadOnlyList<Field> Fields => _fields ??= MemberNumbers.Settle(_found, Options.Reporter);

    public IReadOnlyList<Geometry> Geometries => _geometries;

    public IReadOnlyList<string> Files => _files;

    public HashSet<Role> Roles { get; } = [];

    /// <summary>How the last table is written, where the options want details.</summary>
    public DialectPart[] Dialect { get; private set; } = [];

    public static FieldCatalog Open(IEnumerable<string> patterns, ReadOptions options)
    {
        var catalog = new FieldCatalog(options);
        try
        {
            foreach (string name in patterns.Where(options.InMemory.ContainsKey))
            {
                catalog._files.Add(name);
                catalog.Take(name, ((Func<IEnumerable<Field>>)options.InMemory[name])(), issue: null);
            }

            IReadOnlyList<string> paths = InputPaths.Expand(patterns.Except(options.InMemory.Keys));

            // --grid-number counts the grids of all the files.
            if (
                options is { Cycles: { } range, GridNumber: null, InMemory.IsEmpty: true }
                && paths.Count >= FewestFilesIndexed
            )
            {
                catalog.AddWithin(range, paths, new(patterns));
                return catalog;
            }

            foreach (string path in paths)
            {
                catalog.Add(path);
            }

            return catalog;
        }
        catch
        {
            catalog.Dispose();
            throw;
        }
    }

    /// <summary>Takes over the file, and adds its fields.</summary>
    public void Add(InputFile file)
    {
        _files.Add(file.Name);
        _fields = null;
        Take(file);
    }

    public void Dispose()
    {
        _owned.Reverse();
        foreach (IDisposable owned in _owned)
        {
            owned.Dispose();
        }

        _owned.Clear();
    }

    /// <summary>
    /// The files that a range needs: those with a cycle in it, and the last that holds each constant field. Where none
    /// has such a cycle they are all needed, to say what they have.
    /// </summary>
    private static string[] Needed(CycleRange range, IReadOnlyList<string> paths, Dictionary<string, FileCycles> known)
    {
        HashSet<string> needed =
        [
            .. paths.Where(path => !known.TryGetValue(path, out FileCycles? own) || own.Overlaps(range)),
        ];
        if (needed.Count == 0)
        {
            return [.. paths];
        }

        Dictionary<string, string> lastHolders = [];
        foreach (string path in paths.Where(known.ContainsKey))
        {
            Array.ForEach(known[path].Constants, constant => lastHolders[constant] = path);
        }

        needed.UnionWith(lastHolders.Values);
        return [.. paths.Where(needed.Contains)];
    }

    /// <summary>The result is the same whether or not the index knew the files.</summary>
    private void AddWithin(CycleRange range, IReadOnlyList<string> paths, CycleIndex index)
    {
        Dictionary<string, FileCycles> known = [];
        Dictionary<string, (string File, Field Field)[]> opened = [];
        foreach (string path in paths)
        {
            var file = new FileInfo(path);
            file = file.LinkTarget is null ? file : new(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
            if (index.Find(file) is { } cycles)
            {
                known[path] = cycles;
                continue;
            }

            // The times of a table depend on the options, and those of a damaged file on what is skipped.
            int before = _found.Count;
            bool isIndexable = Add(path) is FileFormat.Grib or FileFormat.NetCdf;
            opened[path] = [.. _found[before..]];
            if (isIndexable)
            {
                known[path] = FileCycles.Of(file, opened[path].Select(each => each.Field));
                index.Add(file, known[path]);
            }
        }

        if (Options is { SkipDamaged: false, OnUnreadable: null })
        {
            index.Save();
        }

        _found.Clear();
        _files.Clear();
        foreach (string path in Needed(range, paths, known))
        {
            if (opened.TryGetValue(path, out (string File, Field Field)[]? fields))
            {
                _files.Add(path);
                _found.AddRange(fields);
            }
            else
            {
                Add(path);
            }
        }
    }

    /// <returns>The file's format, or null where it was passed over.</returns>
    private FileFormat? Add(string path)
    {
        int before = _found.Count;
        try
        {
            InputFile file = InputFile.Open(path);
            Add(file);
            return file.Format;
        }
        catch (InputException error) when (Options.OnUnreadable is not null)
        {
            _found.RemoveRange(before, _found.Count - before);
            _files.Remove(path);
            Options.OnUnreadable(error.Message);
            return null;
        }
    }

    private void Take(InputFile file)
    {
        _owned.Add(file);
        if (file.Format == FileFormat.Archive && !ZarrStore.Fits(file))
        {
            Archives.ReadEach(file, Options.Reporter, Take);
            return;
        }

        IssueTime? issue = Options.Updates is null ? null : IssueTime.In(ProductNotes.Of(file.Name));
        Take(file.Name, Read(file), issue);
    }

    private void Take(string name, IEnumerable<Field> fields, IssueTime? issue)
    {
        foreach (Field stored in fields)
        {
            (stored.Geometry, int[]? order) = Settle(stored.Geometry);
            Field field = order is null ? stored : new ReorderedField(stored, stored.Geometry, order);
            bool isSum =
                field.Type
                is { Statistic: Statistic.Sum }
                    or { StandIn: { Name.Variable.Statistic: Statistic.Sum, Translation: Translation.Renamed } };
            isSum |=
                field.Type.Variable?.Statistic == Statistic.Average
                && Units.Between(field.Type.Units, "J m-2") is not null;
            if (isSum && field.Time is { Window: null, Valid: { } valid } && Options.SumWindow is { } stated)
            {
                field.Time = field.Time with { Window = SumWindows.At(stated, valid, field.Time.Lead) };
            }

            _found.AddRange(AsScored(field, issue).Select(each => (name, each)));
            Roles.Add(field.Type.Role);
        }
    }

    private IEnumerable<Field> AsScored(Field field, IssueTime? issue)
    {
        if (Options.Updates is not { } updates || field.Time is not { Cycle: { } cycle, Valid: { } valid })
        {
            return [field];
        }

        Field FiledUnder(DateTime time) =>
            time == cycle
                ? field
                : new RecastField(field, field.Type, new(time, valid - time, field.Time.Window), field.Labels);

        return updates.ReferenceTimesOf(cycle, field.Time.Lead, issue).Select(FiledUnder);
    }

    private IEnumerable<Field> Read(InputFile file) =>
        file.Format switch
        {
            FileFormat.Grib => _grib.Read(file),
            FileFormat.NetCdf => Read(new NcFile(file)),
            FileFormat.Zarr or FileFormat.Archive => Read(new ZarrStore(file)),
            _ when TableSources.Fits(file) => ReadTable(file),
            _ => throw new InputException(
                $"{file.Name}: this is BUFR, which holds observations. Forecasts are read from GRIB, NetCDF, "
                    + "Zarr and tables."
            ),
        };

    private IReadOnlyList<Field> Read(Dataset dataset) => Owned(new NetCdfReader(dataset, Options)).Read();

    private IReadOnlyList<Field> ReadTable(InputFile file)
    {
        ReadOptions options = Options with { AreHints = true };
        ITableSource source = TableSources.Of(file, options);
        (IReadOnlyList<Field> fields, Dialect dialect) = ForecastTable.Read(
            VerifText.Open(source, options)?.Forecasts() ?? source,
            options
        );
        Dialect = options.WantsDetails ? [.. dialect.Describe()] : [];
        return fields;
    }

    private T Owned<T>(T disposable)
        where T : IDisposable
    {
        _owned.Add(disposable);
        return disposable;
    }

    /// <summary>
    /// The first geometry with the same points. Where their order differs, also each one's index in this.
    /// </summary>
    private (Geometry Known, int[]? Order) Settle(Geometry geometry)
    {
        if (!_settled.TryGetValue(geometry, out (Geometry, int[]?) settled))
        {
            bool needsPositions = geometry is UnknownGrid && Options.Coordinates is not null;
            settled = AsKnown(
                needsPositions ? CoordinatesFile.Read(Options.Coordinates!, geometry, Options) : geometry
            );
            _settled[geometry] = settled;
        }

        return settled;
    }

    private (Geometry Known, int[]? Order) AsKnown(Geometry geometry)
    {
        if (_geometries.Find(known => known.Matches(geometry)) is { } same)
        {
            return (same, null);
        }

        if (_reordered.Find(each => each.Stored.Matches(geometry)) is { Order: not null } seen)
        {
            return (seen.Known, seen.Order);
        }

        foreach (Geometry known in _geometries)
        {
            if (geometry.OrderOf(known) is { } order)
            {
                _reordered.Add((geometry, known, order));
                return (known, order);
            }
        }

        _geometries.Add(geometry);
        return (geometry, null);
    }
}
