using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;
using PPSuite.Operations.Basics;

namespace PPSuite.Operations.State;

/// <summary>Whether a NetCDF file of the archive is still as it was written.</summary>
internal static class StoredFileCheck
{
    // Reading more than this twice would slow each run. A repair reads everything.
    private const long MostBytesHashedInUse = 16 << 20;

    /// <summary>What is wrong with it, or null. With no fingerprint, it need only open.</summary>
    public static string? Damage(string path, Fingerprint? written = null, bool isThorough = false)
    {
        if (!File.Exists(path))
        {
            return "it is missing";
        }

        if (written is null)
        {
            return Opens(path) ? null : "it cannot be read as NetCDF";
        }

        long bytes = new FileInfo(path).Length;
        if (bytes != written.Bytes)
        {
            return $"it has {bytes} bytes, and had {written.Bytes}";
        }

        bool isWorthHashing = isThorough || bytes <= MostBytesHashedInUse;
        return isWorthHashing && Digests.OfFile(path) != written.Sha256 ? "its content has changed" : null;
    }

    /// <summary>A file's global attributes.</summary>
    public static NcAttributes AttributesOf(string path)
    {
        using InputFile input = InputFile.Open(path);
        using var file = new NcFile(input);
        return file.Attributes;
    }

    private static bool Opens(string path)
    {
        try
        {
            return AttributesOf(path).Has("Conventions");
        }
        catch (InputException)
        {
            return false;
        }
    }
}
