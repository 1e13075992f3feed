using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Sources;

/// <summary>
/// Lets several readers, such as the models of several variables, open each file and decode each field once.
/// </summary>
/// <param name="spills">True in training, where each variable goes through the whole record in turn, so that fields
/// wait on disk.</param>
internal sealed class SharedFiles(bool spills = false) : IDisposable
{
    private const long ValuesHeld = 16_000_000;
    private const int MostRemembered = 100_000;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, FieldCatalog> _catalogs = [];
    private readonly Dictionary<string, ObservationFiles> _observations = [];
    private readonly ConcurrentDictionary<FieldCatalog, FieldSelector> _selectors = [];
    private readonly Dictionary<FieldKey, long> _offsets = [];

    /// <summary>A large field is shared for as long as some model holds it, and small ones a little longer.</summary>
    private readonly ConcurrentDictionary<FieldKey, WeakReference<float[]?>> _alive = [];

    private readonly Queue<float[]> _held = new();
    private readonly SafeFileHandle? _spill = spills
        ? File.OpenHandle(
            Scratch.NewPath(),
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            options: FileOptions.DeleteOnClose
        )
        : null;
    private long _size;

    /// <summary>The first request for some files says which variable any bare units are meant for.</summary>
    public FieldCatalog Catalog(ForecastRequest request)
    {
        ReadOptions options = request.Options with { Variable = request.Variable };

        // Two sources may name the same files, and read them differently.
        string key = string.Join('\n', [.. request.Files, .. options.Units, options.SumWindow, options.GridNumber]);
        string keyOfRange = $"{key}{options.Cycles}";
        lock (_gate)
        {
            // Files that are open whole serve any range of cycles.
            if (
                !_catalogs.TryGetValue(key, out FieldCatalog? catalog)
                && !_catalogs.TryGetValue(keyOfRange, out catalog)
            )
            {
                catalog = FieldCatalog.Open(request.Files, options);
                _catalogs[keyOfRange] = catalog;
            }

            return catalog;
        }
    }

    public ObservationFiles Observations(IReadOnlyList<string> files, ReadOptions options, string[] wanted)
    {
        string key = string.Join('\n', files.Concat(wanted));
        lock (_observations)
        {
            if (!_observations.TryGetValue(key, out ObservationFiles? opened))
            {
                opened = ObservationFiles.Open(files, options, wanted);
                _observations[key] = opened;
            }

            return opened;
        }
    }

    public FieldSelector Selector(FieldCatalog catalog) => _selectors.GetOrAdd(catalog, files => new(files));

    /// <summary>True where so many values are kept for a while, even if their first reader lets go of them.</summary>
    public bool Holds(int length) => _spill is not null || length <= ValuesHeld;

    /// <summary>The result must not be changed.</summary>
    public float[] Values(FieldKey key, int length, Action<float[]> read)
    {
        if (_spill is null)
        {
            return FromMemory(key, length, read);
        }

        lock (_gate)
        {
            return FromDisk(_spill, key, length, read);
        }
    }

    public void Dispose()
    {
        _spill?.Dispose();
        foreach (FieldCatalog catalog in _catalogs.Values)
        {
            catalog.Dispose();
        }

        foreach (ObservationFiles files in _observations.Values)
        {
            files.Dispose();
        }
    }

    private float[] FromDisk(SafeFileHandle file, FieldKey key, int length, Action<float[]> read)
    {
        float[] values = LargeArrays.Uncleared(length);
        Span<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
        if (_offsets.TryGetValue(key, out long offset) && RandomAccess.Read(file, bytes, offset) == bytes.Length)
        {
            return values;
        }

        read(values);
        RandomAccess.Write(file, bytes, _size);
        _offsets[key] = _size;
        _size += bytes.Length;
        return values;
    }

    private float[] FromMemory(FieldKey key, int length, Action<float[]> read)
    {
        WeakReference<float[]?> known = _alive.GetOrAdd(key, _ => new(null));

        // Other fields are read meanwhile.
        lock (known)
        {
            if (!known.TryGetTarget(out float[]? values))
            {
                values = LargeArrays.Uncleared(length);
                read(values);
                known.SetTarget(values);
                Hold(values);
            }

            return values;
        }
    }

    private void Hold(float[] values)
    {
        lock (_gate)
        {
            _held.Enqueue(values);
            _size += values.Length;
            while (_size > ValuesHeld || _held.Count > MostRemembered)
            {
                _size -= _held.Dequeue().Length;
            }

            if (_alive.Count > MostRemembered)
            {
                _alive.Clear();
            }
        }
    }
}

internal readonly record struct FieldKey(
    FieldCatalog Files,
    string Variable,
    DateTime Cycle,
    TimeSpan Lead,
    int Members,
    string Points
);
