using System.Runtime.InteropServices;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// The calls into netCDF-C. It is not thread-safe, even on different files, so callers hold <see cref="Gate"/>.
/// </summary>
internal static partial class NcLibrary
{
    public const int Byte = 1;
    public const int Char = 2;
    public const int Short = 3;
    public const int Int = 4;
    public const int Float = 5;
    public const int Double = 6;
    public const int UnsignedShort = 8;
    public const int UnsignedInt = 9;
    public const int Long = 10;
    public const int UnsignedLong = 11;
    public const int String = 12;
    public const int LongestName = 257;
    private const string Library = NativeLibraries.NetCdf;

    private static readonly Lock OneAtATime = new();

    [ThreadStatic]
    private static bool _isQuiet;

    static NcLibrary() => NativeLibraries.Register();

    public static string Version => Marshal.PtrToStringUTF8(nc_inq_libvers())!.Split(' ')[0];

    /// <summary>
    /// netCDF stops HDF5 from printing harmless errors only on the thread that first calls it, so every other does that
    /// here.
    /// </summary>
    public static Lock Gate
    {
        get
        {
            if (!_isQuiet)
            {
                Start();
            }

            return OneAtATime;
        }
    }

    /// <summary>Loads the library and HDF5, which the first open file would otherwise wait for.</summary>
    public static int Start()
    {
        lock (OneAtATime)
        {
            _isQuiet = true;

            // A child process that starts meanwhile would inherit HDF5's lock on a file, and keep it after we close it.
            // Files are written under temporary names, so none needs one.
            _ = setenv("HDF5_USE_FILE_LOCKING", "FALSE", overwrite: 0);
            try
            {
                // At exit HDF5 closes what is still open, and crashes on a file that a full disk kept from closing.
                _ = H5dont_atexit();
                return nc_initialize() | H5Eset_auto2(0, 0, 0);
            }
            catch (EntryPointNotFoundException)
            {
                // A build with no HDF5 has nothing to silence.
                return 0;
            }
        }
    }

    [LibraryImport(Library)]
    private static partial int H5dont_atexit();

    [LibraryImport(Library)]
    private static partial int H5Eset_auto2(long stack, nint print, nint data);

    [LibraryImport(Library)]
    private static partial int nc_initialize();

    public static string Explain(int code) => Marshal.PtrToStringUTF8(nc_strerror(code))!;

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_open(string path, int mode, out int file);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_create(string path, int mode, out int file);

    [LibraryImport(Library)]
    public static partial int nc_close(int file);

    [LibraryImport(Library)]
    public static partial int nc_inq_nvars(int file, out int count);

    [LibraryImport(Library)]
    public static partial int nc_inq_grps(int file, out int count, nint groups);

    [LibraryImport(Library)]
    public static partial int nc_inq_var(
        int file,
        int variable,
        Span<byte> name,
        out int type,
        out int rank,
        Span<int> dimensions,
        out int attributes
    );

    [LibraryImport(Library)]
    public static partial int nc_inq_var_chunking(int file, int variable, out int storage, Span<long> chunks);

    [LibraryImport(Library)]
    public static partial int nc_set_var_chunk_cache(int file, int variable, long bytes, long slots, float preemption);

    [LibraryImport(Library)]
    public static partial int nc_inq_dim(int file, int dimension, Span<byte> name, out long length);

    [LibraryImport(Library)]
    public static partial int nc_inq_varnatts(int file, int variable, out int count);

    [LibraryImport(Library)]
    public static partial int nc_inq_attname(int file, int variable, int index, Span<byte> name);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_inq_att(int file, int variable, string name, out int type, out long length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_get_att_text(int file, int variable, string name, Span<byte> text);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_get_att_string(int file, int variable, string name, Span<nint> texts);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_get_att_double(int file, int variable, string name, Span<double> values);

    [LibraryImport(Library)]
    public static partial int nc_get_vara_double(
        int file,
        int variable,
        ReadOnlySpan<long> start,
        ReadOnlySpan<long> count,
        Span<double> values
    );

    [LibraryImport(Library)]
    public static partial int nc_get_vara_float(
        int file,
        int variable,
        ReadOnlySpan<long> start,
        ReadOnlySpan<long> count,
        Span<float> values
    );

    [LibraryImport(Library)]
    public static partial int nc_get_var_text(int file, int variable, Span<byte> text);

    [LibraryImport(Library)]
    public static partial int nc_get_var_string(int file, int variable, Span<nint> texts);

    [LibraryImport(Library)]
    public static partial int nc_free_string(long count, Span<nint> texts);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_def_dim(int file, string name, long length, out int dimension);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_def_var(
        int file,
        string name,
        int type,
        int rank,
        ReadOnlySpan<int> dimensions,
        out int variable
    );

    [LibraryImport(Library)]
    public static partial int nc_def_var_chunking(int file, int variable, int storage, ReadOnlySpan<long> chunks);

    [LibraryImport(Library)]
    public static partial int nc_def_var_deflate(int file, int variable, int shuffle, int deflate, int level);

    [LibraryImport(Library)]
    public static partial int nc_def_var_fill(int file, int variable, int noFill, in float value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_put_att_text(
        int file,
        int variable,
        string name,
        long length,
        ReadOnlySpan<byte> text
    );

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_put_att_double(
        int file,
        int variable,
        string name,
        int type,
        long length,
        ReadOnlySpan<double> values
    );

    [LibraryImport(Library)]
    public static partial int nc_put_var_double(int file, int variable, ReadOnlySpan<double> values);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int nc_put_var_string(int file, int variable, string[] texts);

    [LibraryImport(Library)]
    public static partial int nc_put_vara_float(
        int file,
        int variable,
        ReadOnlySpan<long> start,
        ReadOnlySpan<long> count,
        ReadOnlySpan<float> values
    );

    [LibraryImport(Library)]
    private static partial nint nc_strerror(int code);

    [LibraryImport(Library)]
    private static partial nint nc_inq_libvers();

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setenv(string name, string value, int overwrite);
}
