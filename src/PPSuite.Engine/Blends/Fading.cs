namespace PPSuite.Engine.Blends;

/// <summary>How far a source counts near the end of its leads or its domain, from 0 to 1.</summary>
internal static class Fading
{
    private const double MostHours = 12;
    private const double ShareOfLeads = 0.25;
    private const int MostCells = 12;
    private const int FewestCells = 2;
    private const int SideOverCells = 8;

    /// <paramref name="leads"/> are the product's, and <paramref name="last"/> is the source's last.
    public static float OverLeads(TimeSpan lead, TimeSpan last, TimeSpan[] leads)
    {
        if (leads.Where(each => each > last).ToArray() is not [var gone, ..])
        {
            return 1;
        }

        double hours = Math.Min(MostHours, ShareOfLeads * last.TotalHours) + (gone - last).TotalHours;
        return (float)Math.Clamp((gone - lead).TotalHours / hours, 0, 1);
    }

    /// <summary>On a grid with rows it rises with the distance from the nearest point that the source lacks.</summary>
    public static float[] OverPoints(float[] medians, Domain domain)
    {
        int reach =
            domain.Rows > 1
                ? Math.Clamp(Math.Min(domain.Rows, domain.Columns) / SideOverCells, FewestCells, MostCells)
                : 1;
        float[] presence = Array.ConvertAll(medians, median => float.IsNaN(median) ? 0f : 1);
        if (reach == 1 || !presence.Contains(0))
        {
            return presence;
        }

        // Two rounds carry the distances across the date line.
        for (int round = 0; round < (domain.WrapsInLongitude ? 2 : 1); round++)
        {
            Sweep(presence, domain, 1f / reach, direction: 1);
            Sweep(presence, domain, 1f / reach, direction: -1);
        }

        return presence;
    }

    private static void Sweep(float[] presence, Domain domain, float step, int direction)
    {
        int columns = domain.Columns;
        for (int index = 0; index < presence.Length; index++)
        {
            int point = direction > 0 ? index : presence.Length - 1 - index;
            (int row, int column) = Math.DivRem(point, columns);
            if (row - direction >= 0 && row - direction < domain.Rows)
            {
                presence[point] = Math.Min(presence[point], presence[point - direction * columns] + step);
            }

            int beside = domain.WrapsInLongitude
                ? (column - direction + columns) % columns
                : Math.Clamp(column - direction, 0, columns - 1);
            presence[point] = Math.Min(presence[point], presence[row * columns + beside] + step);
        }
    }
}
