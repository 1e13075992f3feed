using Microsoft.Win32.SafeHandles;
using PPSuite.Formats.Files;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Grib;

/// <summary>Where a field is stored: the eight sections of a GRIB2 field, or one whole GRIB1 message.</summary>
internal sealed record GribMessage(InputFile File, Extent[] Sections)
{
    public bool IsSecond => Sections.Length > 1;

    public int Length => Sections.Sum(section => section.Length) + (IsSecond ? Grib2Sections.EndBytes : 0);

    public byte[] Read()
    {
        var bytes = new byte[Length];
        Read(bytes);
        return bytes;
    }

    /// <summary>Writes a message that holds this field alone.</summary>
    public void Read(Span<byte> into)
    {
        Read(Sections, into);
        if (IsSecond)
        {
            Grib2Sections.Close(into[..Length]);
        }
    }

    public void Read(ReadOnlySpan<Extent> extents, Span<byte> into)
    {
        using SafeFileHandle handle = System.IO.File.OpenHandle(File.Path);
        foreach (Extent extent in extents)
        {
            if (RandomAccess.Read(handle, into[..extent.Length], extent.Offset) != extent.Length)
            {
                throw new InvalidDataException("the file became shorter while it was read");
            }

            into = into[extent.Length..];
        }
    }
}
