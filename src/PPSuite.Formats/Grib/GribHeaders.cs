using System.Buffers.Binary;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Grib;

/// <summary>All of a product's GRIB2 messages but their values. docs/files.md lists the templates.</summary>
internal sealed class GribHeaders
{
    public const byte UnstatedEnsembleType = Unstated;
    public const int PostProcessed = 13;

    private const byte Unstated = 255;
    private const long Missing = Grib2Codes.Missing;
    private const int TablesVersion = 21;

    /// <summary>The first version that has a probability of being equal to a limit.</summary>
    private const int TablesVersionOfCategories = 22;
    private const int MeanOfMembers = 0;
    private const int SpreadOfMembers = 4;
    private const int BelowLowerLimit = 0;
    private const int AboveLowerLimit = 3;
    private const int EqualToLowerLimit = 5;
    private const int ForecastTimeIncrements = 2;
    private const int SimplePackingBytes = 21;

    // Code table 4.4, longest first.
    private static readonly (int Code, TimeSpan Length)[] TimeUnits =
    [
        (1, TimeSpan.FromHours(1)),
        (0, TimeSpan.FromMinutes(1)),
        (13, TimeSpan.FromSeconds(1)),
    ];

    private readonly ProductLayout _layout;
    private readonly Grib2Codes _codes;
    private readonly byte[] _blank;

    public GribHeaders(ProductLayout layout)
    {
        _layout = layout;
        _blank = Blank(layout.Geometry);
        Variable? coded = layout.Type.Variable is { Grib2.Length: > 0 } variable ? variable : null;
        _codes = (
            coded is null
                ? layout.Type.Grib2
                : WrittenCodes.Of(coded, layout.Type, Centre, layout.Windows.All(window => window is not null))
        )!;
        ToGrib = Units.Between(layout.Units, coded?.GribUnits ?? coded?.Units ?? layout.Type.Units) ?? Conversion.None;
    }

    /// <summary>From the product's units to GRIB's own.</summary>
    public Conversion ToGrib { get; }

    private long Centre => _layout.Geometry.Grib?.Centre ?? Unstated;

    public static bool HasCodes(FieldType type) => type.Variable is { Grib2.Length: > 0 } || type.Grib2 is not null;

    /// <summary>The marks that belong to one variable, and not to its whole product.</summary>
    public static Marks MarksOf(ProductLayout layout) =>
        layout.Radius is not null || layout.IsOfRegions ? Marks.InVicinity : 0;

    /// <summary>A message with all that the layers of one part share at one time.</summary>
    public byte[] Template(ProductPart part, DateTime cycle, TimeSpan lead, Window? window)
    {
        using CodesHandle blank = CodesHandle.Of(_blank);
        using CodesHandle message = blank.Clone();
        SetKind(message, part.Role, hasWindow: window is not null);
        SetParameter(message);
        SetTime(message, "", cycle);
        if (
            _layout.Type.Variable is { IsWindComponent: true }
            && message.Long("resolutionAndComponentFlags") is { } flags
        )
        {
            // Components were turned to east and north on reading, and a reader must not turn them again.
            message["resolutionAndComponentFlags"] = flags & ~GridFlags.WindsAlongGrid;
        }

        SetStep(message, cycle, lead, window);
        if (part.Role == Role.Member)
        {
            message["numberOfForecastsInEnsemble"] = part.Labels.Length;
            if (_layout.Type.Origin != MemberOrigin.Unstated)
            {
                message["generatingProcessIdentifier"] = (long)_layout.Type.Origin;
            }
        }
        else if (!part.HasAxis)
        {
            message["numberOfForecastsInEnsemble"] = Math.Min(_layout.InputMembers, Unstated - 1);
            message["derivedForecast"] = part.Role == Role.Mean ? MeanOfMembers : SpreadOfMembers;
        }

        return message.Message.ToArray();
    }

    /// <summary>Says which member, percentile or threshold a message holds.</summary>
    public void Label(CodesHandle message, ProductPart part, double label)
    {
        if (part.Role.IsProbability())
        {
            message["forecastProbabilityNumber"] = Array.IndexOf(part.Labels, label) + 1;
            message["totalNumberOfForecastProbabilities"] = part.Labels.Length;
        }

        switch (part.Role)
        {
            case Role.Member:
                message["typeOfEnsembleForecast"] = UnstatedEnsembleType;
                message["perturbationNumber"] = (long)label;
                break;
            case Role.Percentile:
                message["percentileValue"] = (long)label;
                break;
            case Role.Sector:
                SetSector(message, label, halfWidth: 180.0 / part.Labels.Length);
                break;
            case Role.Category:
                SetThreshold(message, label, EqualToLowerLimit);
                break;
            case var role when part.HasThresholds:
                SetThreshold(
                    message,
                    StrictLimit(ToGrib.Apply(label), role),
                    role.IsBelow() ? BelowLowerLimit : AboveLowerLimit
                );
                break;
        }
    }

    /// <summary>
    /// GRIB2 cannot say "at least 1", so it says "above 0.9999". The step is one that a float can tell.
    /// </summary>
    private static double StrictLimit(double limit, Role role)
    {
        const double LeastStep = 1e-4;
        const double RelativeStep = 1e-6;
        if (!role.IncludesThreshold())
        {
            return limit;
        }

        double step = Math.Max(Math.Pow(10, Math.Floor(Math.Log10(RelativeStep * Math.Abs(limit)))), LeastStep);
        return role.IsBelow() ? limit + step : limit - step;
    }

    /// <summary>ecCodes' sample message, with our grid and a constant field.</summary>
    private static byte[] Blank(Geometry geometry)
    {
        byte[] grid = geometry.Grib?.Section() ?? GribGridSection.From(geometry);
        var packing = new byte[SimplePackingBytes];
        BinaryPrimitives.WriteInt32BigEndian(packing, packing.Length);
        packing[Grib2Sections.HeaderBytes - 1] = Grib2Sections.Packing;
        BinaryPrimitives.WriteInt32BigEndian(packing.AsSpan(Grib2Sections.HeaderBytes), geometry.Count);

        using CodesHandle sample = CodesHandle.FromSample("GRIB2");
        byte[][] sections = Grib2Sections.Split(sample.Message.ToArray());
        return Grib2Sections.Join([
            sections[0],
            sections[1],
            grid,
            sections[Grib2Sections.Product],
            packing,
            .. Grib2Sections.NoData,
        ]);
    }

    private static void SetTime(CodesHandle message, string suffix, DateTime time)
    {
        message["year" + suffix] = time.Year;
        message["month" + suffix] = time.Month;
        message["day" + suffix] = time.Day;
        message["hour" + suffix] = time.Hour;
        message["minute" + suffix] = time.Minute;
    }

    /// <summary>With as few decimals as give it exactly, and no more than its four bytes can hold.</summary>
    private static void SetThreshold(CodesHandle message, double limit, int type)
    {
        const int MostDecimals = 6;
        const double LargestToScaleAgain = 2e8;
        bool IsEnough(int decimals) =>
            Math.Abs(limit) * Math.Pow(10, decimals) > LargestToScaleAgain
            || Math.Abs(Math.Round(limit, decimals) - limit) < 1e-7;
        int decimals = Enumerable.Range(0, MostDecimals).FirstOrDefault(IsEnough, MostDecimals);

        message["probabilityType"] = type;
        message["scaleFactorOfLowerLimit"] = decimals;
        message["scaledValueOfLowerLimit"] = (long)Math.Round(limit * Math.Pow(10, decimals));
        message["scaleFactorOfUpperLimit"] = Missing;
        message["scaledValueOfUpperLimit"] = Missing;
    }

    /// <summary>The northern sector's lower limit is the larger.</summary>
    private static void SetSector(CodesHandle message, double centre, double halfWidth)
    {
        const int BetweenLimits = 2;
        message["probabilityType"] = BetweenLimits;
        message["scaleFactorOfLowerLimit"] = 2;
        message["scaledValueOfLowerLimit"] = (long)Math.Round(100 * ((centre - halfWidth + 360) % 360));
        message["scaleFactorOfUpperLimit"] = 2;
        message["scaledValueOfUpperLimit"] = (long)Math.Round(100 * (centre + halfWidth));
    }

    private void SetKind(CodesHandle message, Role role, bool hasWindow)
    {
        (int atInstant, int overWindow, int typeOfData) = role switch
        {
            Role.Member => (1, 11, 5),
            _ when role.IsProbability() => (5, 9, 8),
            Role.Percentile => (6, 10, 1),
            _ => (2, 12, 1),
        };
        message["centre"] = Centre;
        if (_codes.IsLocal)
        {
            message["localTablesVersion"] = _codes.LocalTables is > 0 and < Unstated ? _codes.LocalTables : 1;
        }

        message["tablesVersion"] = role == Role.Category ? TablesVersionOfCategories : TablesVersion;
        message["typeOfProcessedData"] = typeOfData;
        message["productDefinitionTemplateNumber"] = hasWindow ? overWindow : atInstant;
    }

    private void SetParameter(CodesHandle message)
    {
        message["discipline"] = _codes.Discipline;
        message["parameterCategory"] = _codes.Category;
        message["parameterNumber"] = _codes.Number;
        message["typeOfFirstFixedSurface"] = _codes.Surface;
        message["scaleFactorOfFirstFixedSurface"] = _codes.SurfaceFactor;
        message["scaledValueOfFirstFixedSurface"] = _codes.SurfaceValue;
        message["typeOfSecondFixedSurface"] = _codes.SecondSurface;
        message["scaleFactorOfSecondFixedSurface"] = _codes.SecondFactor;
        message["scaledValueOfSecondFixedSurface"] = _codes.SecondValue;
        message["typeOfGeneratingProcess"] = PostProcessed;
        message["generatingProcessIdentifier"] = Unstated;
        message["backgroundProcess"] = (long)MarksOf(_layout);
    }

    private void SetStep(CodesHandle message, DateTime cycle, TimeSpan lead, Window? window)
    {
        (TimeSpan start, TimeSpan end) = window ?? new(lead, lead);
        (int code, TimeSpan unit) = TimeUnits.First(each =>
            start.Ticks % each.Length.Ticks == 0 && end.Ticks % each.Length.Ticks == 0
        );
        message["indicatorOfUnitOfTimeRange"] = code;
        message["forecastTime"] = (long)(start / unit);
        if (window is null)
        {
            return;
        }

        message["typeOfStatisticalProcessing"] = _layout.Type.Statistic switch
        {
            Statistic.Average => 0,
            Statistic.Sum => 1,
            Statistic.Maximum => 2,
            Statistic.Minimum => 3,
            _ => Unstated,
        };
        message["typeOfTimeIncrement"] = ForecastTimeIncrements;
        message["indicatorOfUnitForTimeRange"] = code;
        message["lengthOfTimeRange"] = (long)((end - start) / unit);
        SetTime(message, "OfEndOfOverallTimeInterval", cycle + end);
        message["secondOfEndOfOverallTimeInterval"] = (cycle + end).Second;
    }
}
