using System.Runtime.InteropServices;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Messages;

/// <summary>The calls into ecCodes.</summary>
internal static unsafe partial class EcCodes
{
    private const string Library = NativeLibraries.EcCodes;
    private const int BadInput = 2;

    [ThreadStatic]
    private static string? _lastComplaint;

    [ThreadStatic]
    private static string? _place;

    static EcCodes() => NativeLibraries.Register();

    public static string Version
    {
        get
        {
            long version = codes_get_api_version();
            return $"{version / 10000}.{version / 100 % 100}.{version % 100}";
        }
    }

    /// <summary>What ecCodes last logged on this thread.</summary>
    public static string? LastComplaint
    {
        get => _lastComplaint;
        set => _lastComplaint = value;
    }

    /// <summary>The file and offset of the message that this thread works on.</summary>
    public static string? Place
    {
        get => _place;
        set => _place = value;
    }

    /// <summary>
    /// Keeps ecCodes from writing to standard error, and gives its failed assertions a message.
    /// </summary>
    public static void Quieten()
    {
        grib_context_set_logging_proc(codes_context_get_default(), &Log);
        codes_set_codes_assertion_failed_proc(&AssertionFailed);
    }

    [LibraryImport(Library)]
    public static partial nint codes_handle_new_from_message(nint context, byte* message, nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint codes_grib_handle_new_from_samples(nint context, string name);

    [LibraryImport(Library)]
    public static partial nint codes_handle_clone(nint handle);

    [LibraryImport(Library)]
    public static partial int codes_handle_delete(nint handle);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_get_long(nint handle, string key, out long value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_get_double(nint handle, string key, out double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_get_string(nint handle, string key, byte* value, ref nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_get_string_array(nint handle, string key, nint* values, ref nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_get_size(nint handle, string key, out nuint size);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_get_double_array(nint handle, string key, Span<double> values, ref nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_set_long(nint handle, string key, long value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_set_double(nint handle, string key, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int codes_set_double_array(
        nint handle,
        string key,
        ReadOnlySpan<double> values,
        nuint length
    );

    [LibraryImport(Library)]
    public static partial int codes_get_message(nint handle, out byte* message, out nuint length);

    [LibraryImport(Library)]
    public static partial nint codes_get_error_message(int code);

    [LibraryImport(Library)]
    public static partial int codes_get_gaussian_latitudes(long parallels, Span<double> latitudes);

    [LibraryImport(Library)]
    public static partial nint codes_bufr_keys_iterator_new(nint handle, ulong filter);

    [LibraryImport(Library)]
    public static partial int codes_bufr_keys_iterator_next(nint iterator);

    [LibraryImport(Library)]
    public static partial nint codes_bufr_keys_iterator_get_name(nint iterator);

    [LibraryImport(Library)]
    public static partial int codes_bufr_keys_iterator_delete(nint iterator);

    [LibraryImport(Library)]
    private static partial long codes_get_api_version();

    [LibraryImport(Library)]
    private static partial nint codes_context_get_default();

    [LibraryImport(Library)]
    private static partial void grib_context_set_logging_proc(
        nint context,
        delegate* unmanaged<nint, int, nint, void> log
    );

    [LibraryImport(Library)]
    private static partial void codes_set_codes_assertion_failed_proc(delegate* unmanaged<nint, void> failed);

    [UnmanagedCallersOnly]
    private static void Log(nint context, int level, nint message) =>
        _lastComplaint ??= Marshal.PtrToStringUTF8(message)?.Trim();

    /// <summary>If this returned, ecCodes would go on past its own check of bounds.</summary>
    [UnmanagedCallersOnly]
    private static void AssertionFailed(nint message)
    {
        Console.Error.WriteLine(
            $"error: {Text.Printable(_place ?? "A message")} is damaged in a way that ecCodes cannot get past "
                + $"({Marshal.PtrToStringUTF8(message)}). Fetch the file again, or leave it out."
        );
        Scratch.Remove();
        _exit(BadInput);
    }

    /// <summary>Other threads may be inside ecCodes, so nothing is left to run.</summary>
    [LibraryImport("libc")]
    private static partial void _exit(int code);
}
