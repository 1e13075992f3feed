using System.Numerics.Tensors;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>Indexes the data variables of a NetCDF file as fields.</summary>
internal sealed class NetCdfReader(Dataset file, ReadOptions options) : IDisposable
{
    /// <summary>A station's mean over an hour stands for an instant, and a day's does not.</summary>
    private static readonly TimeSpan LongestMeanAsInstant = TimeSpan.FromHours(1);

    private readonly Dictionary<string, Geometry> _geometries = [];
    private readonly List<NcBlocks> _blocks = [];

    public IReadOnlyList<Field> Read()
    {
        Dictionary<NcVariable, Coordinate> kinds = KindsOfVariables();
        HashSet<string> auxiliary = [.. file.Variables.SelectMany(NamesOfCoordinates)];
        List<Field> fields = [];
        foreach ((NcVariable variable, Coordinate kind) in kinds)
        {
            bool isData =
                kind == Coordinate.None
                && variable is { IsNumeric: true, Size: > 0 }
                && !auxiliary.Contains(variable.Name)
                && !variable.Attributes.Has("grid_mapping_name");
            if (isData)
            {
                fields.AddRange(FieldsOf(variable, new(variable, kinds)));
            }
        }

        if (fields.Count == 0)
        {
            string groups = file.HasGroups ? " (groups are not read)" : "";
            throw new InputException(
                $"{file.Name}: no variable has data on a grid or at stations{groups}. "
                    + $"Found: {Text.Some(file.Variables.Select(variable => variable.Name))}. "
                    + "Fields need latitude and longitude, a grid mapping, or station ids."
            );
        }

        return [.. fields, .. WrfPrecipitation(fields)];
    }

    public void Dispose()
    {
        foreach (NcBlocks blocks in _blocks)
        {
            blocks.Dispose();
        }

        file.Dispose();
    }

    /// <summary>The variables that it names as its coordinates or dimensions.</summary>
    private static IEnumerable<string> NamesOfCoordinates(NcVariable variable) =>
        variable.Attributes["coordinates"].Split(' ').Concat(variable.Dimensions.Select(dimension => dimension.Name));

    /// <summary>
    /// MET Norway's names say that a sum is a run total, and cfgrib may keep the range of a single step.
    /// </summary>
    private static TimeSpan? WindowInAttributes(NcVariable data, FieldTime time, bool isForecastSum)
    {
        if (isForecastSum && data.Name.EndsWith("_acc", StringComparison.Ordinal))
        {
            return time.Lead;
        }

        string range = data.Attributes["GRIB_stepRange"];
        return range.EndsWith($"-{Text.Hours(time.Lead)}", StringComparison.Ordinal) ? NcTimes.LengthOf(range) : null;
    }

    /// <summary>In our products, a variable whose window is not that of the time axis has bounds of its own.</summary>
    private static TimeSpan? OwnWindow(NcVariable data, Dictionary<string, int> at, FieldTime time)
    {
        if (
            data.File.Find(data.Attributes[NcMeaning.WindowBounds])
            is not { IsNumeric: true, Dimensions: [.., { Length: 2 }] } bounds
        )
        {
            return null;
        }

        int first = bounds.Offset(at);
        double hours = bounds.Values[first + 1] - bounds.Values[first];
        bool endsAtLead = Math.Abs(bounds.Values[first + 1] - time.Lead.TotalHours) < 1e-6;
        return endsAtLead && hours is >= 0 and < ushort.MaxValue ? Durations.OfHours(hours) : null;
    }

    /// <summary>For each lead but the first, the time since the one before it.</summary>
    private static Dictionary<TimeSpan, TimeSpan> StepsBefore(IEnumerable<TimeSpan> leads)
    {
        TimeSpan[] ordered = [.. leads.Distinct().Order()];
        return ordered.Zip(ordered.Skip(1)).ToDictionary(pair => pair.Second, pair => pair.Second - pair.First);
    }

    private Dictionary<NcVariable, Coordinate> KindsOfVariables()
    {
        HashSet<string> bounds = [.. file.Variables.Select(variable => variable.Attributes["bounds"])];
        return file
            .Variables.Where(variable => !bounds.Contains(variable.Name) && (variable.IsNumeric || variable.IsText))
            .ToDictionary(variable => variable, CoordinateKinds.Of);
    }

    private List<Field> FieldsOf(NcVariable data, NcCoordinates coordinates)
    {
        var times = new NcTimes(coordinates, file);
        if (new NcGeometry(data, coordinates, _geometries).Find(times.Dimensions) is not { } space)
        {
            return [];
        }

        var shape = new NcShape(data, coordinates, times.Dimensions, space.Dimensions);
        var blocks = new NcBlocks(data, space.Dimensions, shape.Layers, shape.Versions);
        _blocks.Add(blocks);

        List<Field> fields = [];
        foreach (Dictionary<string, int> level in shape.EachLevel())
        {
            (FieldType type, TimeSpan? namedWindow) = NcIdentity.Of(
                data,
                coordinates,
                shape.LevelAt(level),
                options.Variables
            );
            type = type with { Problem = shape.Problem };
            bool hasWindow =
                type.Statistic != Statistic.Instant
                || type.StandIn?.Name.Variable.Statistic is not (null or Statistic.Instant);
            FieldType asRunTotal = type with { IsTakenForRunTotal = true };
            FieldType asLongMean = type with { Variable = null };
            bool isMeanOfInstants = type is { Statistic: Statistic.Average, Variable.Statistic: Statistic.Instant };
            bool isRateSinceStep =
                type.StandIn is { Translation: Translation.Rate } && data.Attributes[NamedLevels.StepType] == "avg";
            Dictionary<TimeSpan, TimeSpan> steps = isRateSinceStep
                ? StepsBefore(shape.EachTime(level).Select(at => times.At(at, hasWindow)?.Lead).OfType<TimeSpan>())
                : [];
            foreach (Dictionary<string, int> at in shape.EachTime(level))
            {
                if (times.At(at, hasWindow) is not { } time || (isRateSinceStep && !steps.ContainsKey(time.Lead)))
                {
                    continue;
                }

                bool isSum =
                    type.Statistic == Statistic.Sum
                    || type.StandIn is { Translation: Translation.Renamed, Name.Variable.Statistic: Statistic.Sum };
                bool isForecastSum = isSum && times.HasLeads && time.Lead > TimeSpan.Zero;
                TimeSpan? stated = time.Window
                    ?? OwnWindow(data, at, time)
                    ?? (isRateSinceStep ? steps[time.Lead] : namedWindow)
                    ?? WindowInAttributes(data, time, isForecastSum);
                bool isTakenForRunTotal = isForecastSum && stated is null && options.SumWindow is null;
                TimeSpan? window = isTakenForRunTotal ? time.Lead : stated;
                int[] indices = [.. data.Dimensions.Select(dimension => at.GetValueOrDefault(dimension.Name))];
                Geometry geometry = space.At(at);
                FieldType own = isMeanOfInstants && window > LongestMeanAsInstant ? asLongMean : type;
                var field = new NcField(
                    isTakenForRunTotal ? asRunTotal : own,
                    time with
                    {
                        Window = hasWindow ? window : null,
                    },
                    geometry,
                    shape.Labels,
                    blocks,
                    indices
                );
                fields.Add(
                    geometry is RectangularGrid { StoredOrder: { } order }
                        ? new ReorderedField(field, geometry, order)
                        : field
                );
            }
        }

        return fields;
    }

    /// <summary>WRF splits precipitation by scheme, and may count full buckets apart.</summary>
    private IEnumerable<Field> WrfPrecipitation(List<Field> fields)
    {
        double bucket = Math.Max(file.Attributes.Number("BUCKET_MM") ?? 0, 0);
        var type = new FieldType(
            "tp",
            "RAINC + RAINSH + RAINNC",
            Level.Unstated,
            Statistic.Sum,
            "mm",
            options.Variables["tp"]
        );
        IEnumerable<Field> parts = fields.Where(field =>
            field.Type.OwnName is "RAINC" or "RAINSH" or "RAINNC" or "I_RAINC" or "I_RAINNC"
        );
        foreach (IGrouping<FieldTime, Field> atOneTime in parts.GroupBy(field => field.Time))
        {
            float[] weights = [.. atOneTime.Select(field => field.Type.OwnName.StartsWith('I') ? (float)bucket : 1)];
            FieldTime time = atOneTime.Key with { Window = atOneTime.Key.Lead };
            yield return new CombinedField(type, time, [.. atOneTime], (values, _) =>
                TensorPrimitives.Dot(values, weights)
            );
        }
    }

    private sealed class NcField(
        FieldType type,
        FieldTime time,
        Geometry geometry,
        double[] labels,
        NcBlocks blocks,
        int[] indices
    ) : Field(type, time, geometry, labels)
    {
        public override string Source => $"{blocks.Variable.File.Name} (variable {blocks.Variable.Name})";

        public override double Precision => blocks.Variable.Precision;

        public override void Read(int layer, int[]? points, Span<float> into) =>
            blocks.Read(indices, layer, points, into);
    }
}
