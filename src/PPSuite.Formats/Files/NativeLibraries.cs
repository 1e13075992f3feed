using System.Runtime.InteropServices;

namespace PPSuite.Formats.Files;

/// <summary>Finds ecCodes, netCDF-C and Blosc under whichever soname the system has.</summary>
internal static class NativeLibraries
{
    public const string EcCodes = "eccodes";
    public const string NetCdf = "netcdf";
    public const string Blosc = "blosc";

    static NativeLibraries() =>
        NativeLibrary.SetDllImportResolver(typeof(NativeLibraries).Assembly, (name, _, _) => name switch
            {
                EcCodes => Load(
                    ["libeccodes.so.0", "libeccodes.so", "libeccodes.so.1", "libeccodes.so.0.1"],
                    "libeccodes0"
                ),
                NetCdf => Load(
                    [
                        "libnetcdf.so.19",
                        "libnetcdf.so",
                        .. Enumerable.Range(13, 16).Reverse().Select(version => $"libnetcdf.so.{version}"),
                    ],
                    // The library's own package has another name in each release, and this one brings it.
                    "netcdf-bin"
                ),
                Blosc => Load(["libblosc.so.1", "libblosc.so"], "libblosc1"),
                _ => 0,
            });

    /// <summary>Call before the first import; the static constructor does the work.</summary>
    public static void Register() { }

    private static nint Load(string[] names, string package)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                return handle;
            }
        }

        try
        {
            return NativeLibrary.Load(names[0]);
        }
        catch (DllNotFoundException error)
        {
            string loader = error.Message.Trim().Split('\n')[^1];
            throw new DllNotFoundException(
                $"{names[0]} cannot be loaded ({loader}). Install it: apt-get install {package}",
                error
            );
        }
    }
}
