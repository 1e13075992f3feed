using System.Buffers;
using System.Runtime.InteropServices;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Messages;

/// <summary>
/// One GRIB or BUFR message in ecCodes, for one thread. Its failures are <see cref="InvalidDataException"/>.
/// </summary>
internal sealed unsafe class CodesHandle : IDisposable
{
    private const int LongestString = 1024;

    // Making a handle loads definitions into shared state, which not every build of ecCodes locks.
    private static readonly Lock Making = new();
    private static bool _isQuiet;

    private readonly nint _handle;
    private MemoryHandle _pinned;

    private CodesHandle(Func<nint> make, MemoryHandle pinned = default)
    {
        lock (Making)
        {
            if (!_isQuiet)
            {
                EcCodes.Quieten();
                _isQuiet = true;
            }

            EcCodes.LastComplaint = null;
            _handle = make();
            _pinned = pinned;
        }

        if (_handle == 0)
        {
            _pinned.Dispose();
            throw new InvalidDataException(EcCodes.LastComplaint ?? "ecCodes cannot parse it");
        }
    }

    public ReadOnlySpan<byte> Message
    {
        get
        {
            Check(EcCodes.codes_get_message(_handle, out byte* message, out nuint length), "message");
            return new(message, checked((int)length));
        }
    }

    public long this[string key]
    {
        get => Long(key) ?? throw new InvalidDataException($"it has no key {key}");
        set => Check(EcCodes.codes_set_long(_handle, key, value), key);
    }

    /// <summary>The bytes are not copied, and must stay unchanged until the handle is disposed.</summary>
    public static CodesHandle Of(ReadOnlyMemory<byte> message)
    {
        MemoryHandle pinned = message.Pin();
        nint address = (nint)pinned.Pointer;
        return new(() => EcCodes.codes_handle_new_from_message(0, (byte*)address, (nuint)message.Length), pinned);
    }

    public static CodesHandle FromSample(string name) => new(() => EcCodes.codes_grib_handle_new_from_samples(0, name));

    public CodesHandle Clone() => new(() => EcCodes.codes_handle_clone(_handle));

    public long? Long(string key) => EcCodes.codes_get_long(_handle, key, out long value) == 0 ? value : null;

    public double? OptionalNumber(string key) =>
        EcCodes.codes_get_double(_handle, key, out double value) == 0 ? value : null;

    public double Number(string key) => OptionalNumber(key) ?? throw new InvalidDataException($"it has no key {key}");

    public string? String(string key)
    {
        byte* buffer = stackalloc byte[LongestString];
        nuint length = LongestString;
        return EcCodes.codes_get_string(_handle, key, buffer, ref length) == 0
            ? Marshal.PtrToStringUTF8((nint)buffer)
            : null;
    }

    public string[] Strings(string key)
    {
        var pointers = new nint[Math.Max(Size(key), (int)(Long("numberOfSubsets") ?? 1))];
        nuint length = (nuint)pointers.Length;
        fixed (nint* first = pointers)
        {
            Check(EcCodes.codes_get_string_array(_handle, key, first, ref length), key);
        }

        string[] texts = [.. pointers.Take((int)length).Select(pointer => Marshal.PtrToStringUTF8(pointer) ?? "")];
        foreach (nint pointer in pointers)
        {
            NativeMemory.Free((void*)pointer);
        }

        return texts;
    }

    public int Size(string key)
    {
        Check(EcCodes.codes_get_size(_handle, key, out nuint size), key);
        if (size <= Limits.PointsInField)
        {
            return (int)size;
        }

        throw new InvalidDataException($"{key} has {size} values");
    }

    public double[] Numbers(string key)
    {
        var values = new double[Size(key)];
        Read(key, values);
        return values;
    }

    public void Read(string key, Span<double> into)
    {
        nuint length = (nuint)into.Length;
        Check(EcCodes.codes_get_double_array(_handle, key, into, ref length), key);
        if (length != (nuint)into.Length)
        {
            throw new InvalidDataException($"{key} has {length} values where {into.Length} are expected");
        }
    }

    public void Set(string key, double value) => Check(EcCodes.codes_set_double(_handle, key, value), key);

    public void Set(string key, ReadOnlySpan<double> values) =>
        Check(EcCodes.codes_set_double_array(_handle, key, values, (nuint)values.Length), key);

    /// <summary>The keys of an unpacked BUFR message, in the order of its data.</summary>
    public List<string> BufrKeys()
    {
        nint iterator = EcCodes.codes_bufr_keys_iterator_new(_handle, 0);
        List<string> keys = [];
        while (EcCodes.codes_bufr_keys_iterator_next(iterator) != 0)
        {
            keys.Add(Marshal.PtrToStringUTF8(EcCodes.codes_bufr_keys_iterator_get_name(iterator))!);
        }

        Check(EcCodes.codes_bufr_keys_iterator_delete(iterator), "keys");
        return keys;
    }

    public void Dispose()
    {
        _ = EcCodes.codes_handle_delete(_handle);
        _pinned.Dispose();
    }

    private static void Check(int code, string key)
    {
        if (code != 0)
        {
            throw new InvalidDataException(
                $"{key}: {EcCodes.LastComplaint ?? Marshal.PtrToStringUTF8(EcCodes.codes_get_error_message(code))}"
            );
        }
    }
}
