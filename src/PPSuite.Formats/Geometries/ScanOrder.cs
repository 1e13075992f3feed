namespace PPSuite.Formats.Geometries;

/// <summary>The two scanning flags that take values out of row order. The other two only turn an axis round.</summary>
internal sealed record ScanOrder(int Columns, int Rows, bool ByColumn, bool Alternates)
{
    public static readonly ScanOrder AsStored = new(0, 0, false, false);

    public bool IsPlain => !ByColumn && !Alternates;

    /// <summary>Where in the message the value of a point is.</summary>
    public int Stored(int point)
    {
        if (IsPlain)
        {
            return point;
        }

        (int row, int column) = Math.DivRem(point, Columns);
        int line = ByColumn ? column : row;
        int along = ByColumn ? row : column;
        int length = ByColumn ? Rows : Columns;
        return line * length + (Alternates && line % 2 == 1 ? length - 1 - along : along);
    }
}

/// <summary>A grid as a GRIB file defines it, with a way to get its GRIB2 section 3.</summary>
internal sealed record GribGrid(ScanOrder Order, long Centre, Func<byte[]> Section);
