using System.Text.Json;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Grib;

/// <summary>The GRIB2 codes under which a centre's users expect a variable.</summary>
internal static class WrittenCodes
{
    private const long Missing = Grib2Codes.Missing;

    /// <summary>WMO has deprecated this code of precipitation, and ecCodes knows it only from NCEP.</summary>
    private static readonly int[] Deprecated = [0, 1, 8];

    public static Grib2Codes Of(Variable variable, FieldType type, long centre, bool hasWindow)
    {
        // Where the input came under one of this variable's codes, keeping it lets the product stand in for the input.
        if (
            type.Grib2 is { } own
            && variable.Grib2.Any(own.IsParameter)
            && variable.Components.Length == 0
            && !own.IsParameter(Deprecated)
        )
        {
            return own;
        }

        Grib2Codes usual = Usual(variable, type.Level);
        if (HabitOf(variable, centre) is not { } habit || (habit.Flag("needsWindow") && !hasWindow))
        {
            return usual;
        }

        long? Number(string name) => habit.TryGetProperty(name, out JsonElement number) ? number.GetInt64() : null;

        long[] parameter = [.. habit.Items("grib2").Select(code => code.GetInt64())];
        if (parameter is [var discipline, var category, var number])
        {
            usual = usual with { Discipline = discipline, Category = category, Number = number };
        }

        if (Number("surface") is { } surface)
        {
            usual = usual with { Surface = surface, SurfaceFactor = Missing, SurfaceValue = Missing };
        }

        return usual with
        {
            SecondSurface = Number("second") ?? usual.SecondSurface,
        };
    }

    /// <summary>The row with no centre comes last, and serves any.</summary>
    private static JsonElement? HabitOf(Variable variable, long centre)
    {
        foreach (JsonElement row in ProducerTable.Rows)
        {
            bool serves =
                row.TryGetProperty("centre", out JsonElement own)
                && (own.ValueKind == JsonValueKind.Null || own.GetInt64() == centre);
            if (serves && row.GetProperty("writes").TryGetProperty(variable.Name, out JsonElement habit))
            {
                return habit;
            }
        }

        return null;
    }

    /// <summary>The surfaces are those of code table 4.5.</summary>
    private static Grib2Codes Usual(Variable variable, Level level)
    {
        int[] codes = variable.Grib2[0];
        var onGround = new Grib2Codes(codes[0], codes[1], codes[2], Surface: 1, Missing, Missing);
        return variable switch
        {
            { IsOnPressure: true } => onGround with
            {
                Surface = 100,
                SurfaceFactor = 0,
                SurfaceValue = (long)Math.Round(level.Hectopascals * 100),
            },
            { Levels: ["sea", ..] } => onGround with { Surface = 101 },
            { HeightInMetres: { } height } => onGround with { Surface = 103, SurfaceFactor = 0, SurfaceValue = height },
            _ => onGround,
        };
    }
}
