using System.Text.Json;

namespace PPSuite.Formats.Variables;

/// <summary>What was done to values over a time window.</summary>
internal enum Statistic
{
    Instant,
    Sum,
    Maximum,
    Minimum,
    Average,
    Other,
}

/// <summary>One of the values that a variable such as the type of precipitation can have.</summary>
internal sealed record Category(int Code, string Name);

/// <summary>A row of the variable table.</summary>
internal sealed class Variable
{
    public required string Name { get; set; }

    public required string Units { get; set; }

    public string Title { get; set; } = "";

    /// <summary>The least and most that is physically plausible.</summary>
    public double[] Range { get; set; } = [double.MinValue, double.MaxValue];

    public double? Lower { get; set; }

    public double? Upper { get; set; }

    public bool MassAtLower { get; set; }

    public string? StandardName { get; set; }

    /// <summary>The kinds of <see cref="Level"/> on which it is found. Products are written on the first.</summary>
    public string[] Levels { get; set; } = ["surface"];

    public Statistic Statistic { get; set; }

    public string? ExtremeOf { get; set; }

    public bool IsStatic { get; set; }

    /// <summary>True for one that only serves to derive others. Its fields keep their own names and units.</summary>
    public bool IsIngredient { get; set; }

    /// <summary>Discipline, category and number. Products are written with the first.</summary>
    public int[][] Grib2 { get; set; } = [];

    /// <summary>The number in WMO's GRIB1 table 2.</summary>
    public int? Grib1 { get; set; }

    public string? GribUnits { get; set; }

    /// <summary>Names that mean this variable only on one of its levels.</summary>
    public string[] Generic { get; set; } = [];

    public string[] Aliases { get; set; } = [];

    /// <summary>Headers in observation tables, as NAME, or as NAME=UNITS where the name implies the units.</summary>
    public string[] Columns { get; set; } = [];

    /// <summary>The eastward and northward components of the wind that it is part of.</summary>
    public string[] Components { get; set; } = [];

    public bool IsAngle { get; set; }

    /// <summary>True for one that is modelled as a share of what a clear sky gives.</summary>
    public bool FollowsSun { get; set; }

    /// <summary>
    /// For one that is modelled as its logarithm: what is added first, and the most that is forecast.
    /// </summary>
    public double[] LogRange { get; set; } = [];

    /// <summary>The values at which stations stop measuring it.</summary>
    public double[] UsualCaps { get; set; } = [];

    /// <summary>The variable that says, in each report, from where on it is not reported.</summary>
    public string? Cap { get; set; }

    /// <summary>The variable that says up to where it is not reported.</summary>
    public string? Floor { get; set; }

    /// <summary>In order of code. With none, its values are numbers.</summary>
    public Category[] Categories { get; set; } = [];

    public bool IsOnPressure => Levels[0] == Level.Pressure;

    public bool IsWindComponent => Components.Contains(Name);

    /// <summary>Of a variable that products put at a height above the ground, such as 2m.</summary>
    public int? HeightInMetres =>
        Levels[0] is [.. var metres, 'm'] && int.TryParse(metres, out int height) ? height : null;

    /// <summary>A row of variables.json. The serializer would add a twentieth of a second to every start.</summary>
    public static Variable From(JsonElement row)
    {
        JsonElement? Part(string name) => row.TryGetProperty(name, out JsonElement part) ? part : null;

        static T[]? Items<T>(JsonElement? list, Func<JsonElement, T> read)
        {
            T[]? items = list is null ? null : new T[list.Value.GetArrayLength()];
            for (int i = 0; i < items?.Length; i++)
            {
                items[i] = read(list!.Value[i]);
            }

            return items;
        }

        string[]? Texts(string name) => Items(Part(name), item => item.GetString()!);
        return new()
        {
            Name = Part("name")?.GetString()!,
            Units = Part("units")?.GetString()!,
            Title = Part("title")?.GetString() ?? "",
            Range = Items(Part("range"), item => item.GetDouble()) ?? [double.MinValue, double.MaxValue],
            Lower = Part("lower")?.GetDouble(),
            Upper = Part("upper")?.GetDouble(),
            MassAtLower = Part("massAtLower")?.GetBoolean() ?? false,
            StandardName = Part("standardName")?.GetString(),
            Levels = Texts("levels") ?? ["surface"],
            Statistic = Enum.Parse<Statistic>(Part("statistic")?.GetString() ?? "instant", ignoreCase: true),
            ExtremeOf = Part("extremeOf")?.GetString(),
            IsStatic = Part("isStatic")?.GetBoolean() ?? false,
            IsIngredient = Part("isIngredient")?.GetBoolean() ?? false,
            Grib2 = Items(Part("grib2"), codes => Items(codes, code => code.GetInt32())!) ?? [],
            Grib1 = Part("grib1")?.GetInt32(),
            GribUnits = Part("gribUnits")?.GetString(),
            Generic = Texts("generic") ?? [],
            Aliases = Texts("aliases") ?? [],
            Columns = Texts("columns") ?? [],
            Components = Texts("components") ?? [],
            IsAngle = Part("isAngle")?.GetBoolean() ?? false,
            FollowsSun = Part("followsSun")?.GetBoolean() ?? false,
            LogRange = Items(Part("logRange"), item => item.GetDouble()) ?? [],
            UsualCaps = Items(Part("usualCaps"), item => item.GetDouble()) ?? [],
            Cap = Part("cap")?.GetString(),
            Floor = Part("floor")?.GetString(),
            Categories = Items(Part("categories"), pair => new Category(pair[0].GetInt32(), pair[1].GetString()!))
                ?? [],
        };
    }

    public bool IsCalled(string name) =>
        Name.Equals(name, StringComparison.OrdinalIgnoreCase)
        || Aliases.Contains(name, StringComparer.OrdinalIgnoreCase);

    public bool IsPlausible(double value) => value >= Range[0] && value <= Range[1];
}
