using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Formats.Zarr;

/// <summary>A local Zarr store of version 2 or 3, as xarray writes it.</summary>
internal sealed class ZarrStore : Dataset
{
    private readonly ZarrKeys _keys;

    public ZarrStore(InputFile file)
        : base(file.Name)
    {
        _keys = new(file);
        string key = "";
        try
        {
            Attributes = new(AttributesOf(Json("zarr.json")?["attributes"] ?? Json(".zattrs")));
            List<NcVariable> variables = [];
            foreach (string child in _keys.Children())
            {
                key = child;
                if (ReadVariable(child) is { } variable)
                {
                    variables.Add(variable);
                }
                else
                {
                    HasGroups = true;
                }
            }

            Variables = variables;
            RequireOneLengthForEachDimension();
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidDataException
                        or InvalidOperationException
                        or FormatException
                        or ArgumentException
                        or OverflowException
            )
        {
            _keys.Dispose();
            throw new InputException(
                $"{Path.Join(Name, Text.Printable(key))}: its Zarr metadata cannot be read "
                    + $"({error.Message.TrimEnd('.')}). Fetch it again, or write it anew with xarray.",
                error
            );
        }
    }

    public static bool Fits(InputFile file) =>
        file.Format == FileFormat.Zarr
        || (
            file.Format == FileFormat.Archive
            && Archives.HasEntry(file, name => InputPaths.ZarrMarkers.Contains(Path.GetFileName(name)))
        );

    public override void Dispose() => _keys.Dispose();

    private static Dictionary<string, object> AttributesOf(JsonNode? attributes)
    {
        Dictionary<string, object> values = [];
        foreach ((string name, JsonNode? value) in attributes?.AsObject() ?? [])
        {
            JsonNode?[] items = value is JsonArray list ? [.. list] : [value];
            if (items.All(item => item?.GetValueKind() == JsonValueKind.Number))
            {
                values[name] = Array.ConvertAll(items, item => (double)item!);
            }
            else if (value is not null)
            {
                values[name] = string.Join(' ', items);
            }
        }

        // In version 3, xarray writes a real number's mark as the bytes of a double.
        if (values.GetValueOrDefault("_FillValue") is string { Length: 12 } coded && coded[^1] == '=')
        {
            values["_FillValue"] = new[] { BitConverter.ToDouble(Convert.FromBase64String(coded)) };
        }

        return values;
    }

    /// <summary>Python writes NaN and Infinity bare, which JSON does not allow.</summary>
    private JsonNode? Json(string key) =>
        _keys.Read(key) is { } bytes
            ? JsonNode.Parse(
                Regex.Replace(Encoding.UTF8.GetString(bytes), @"(?<=[:\[,]\s*)(NaN|-?Infinity)(?=\s*[,}\]])", "null")
            )
            : null;

    /// <summary>Null for a group.</summary>
    private NcVariable? ReadVariable(string name)
    {
        JsonNode? third = Json($"{name}/zarr.json");
        JsonNode? second = third is null ? Json($"{name}/.zarray") : null;
        if (second is null && (string?)third?["node_type"] != "array")
        {
            return null;
        }

        JsonNode? stated = third is null ? Json($"{name}/.zattrs") : third["attributes"];
        ZarrLayout layout = third is null ? ZarrLayout.OfSecond(second!) : ZarrLayout.OfThird(third);
        JsonNode? names = third?["dimension_names"] ?? stated?["_ARRAY_DIMENSIONS"];
        if ((names?.AsArray().Count ?? 0) != layout.Shape.Length)
        {
            throw new InvalidDataException("it does not name its dimensions");
        }

        NcDimension[] dimensions =
        [
            .. layout.Shape.Select((length, axis) => new NcDimension($"{names![axis]}", length)),
        ];

        Dictionary<string, object> attributes = AttributesOf(stated);
        if (layout.Element.TimeUnits is { } units)
        {
            attributes.TryAdd("units", units);
        }

        bool isAxis = dimensions is [var only] && only.Name == name;
        if (layout.FillMarksGaps && !isAxis && !double.IsNaN(layout.Fill))
        {
            attributes.TryAdd("_FillValue", new[] { layout.Fill });
        }

        attributes.TryAdd("_FillValue", new[] { double.NaN });
        return new(
            this,
            new ZarrArray(_keys, name, layout),
            name,
            layout.Element.NetCdfType,
            dimensions,
            new(attributes)
        );
    }

    private void RequireOneLengthForEachDimension()
    {
        IEnumerable<NcDimension> dimensions = Variables.SelectMany(variable => variable.Dimensions).Distinct();
        if (dimensions.GroupBy(dimension => dimension.Name).FirstOrDefault(same => same.Count() > 1) is { } clash)
        {
            throw new InvalidDataException(
                $"the dimension {clash.Key} has several lengths, as in a store that is still being written"
            );
        }
    }
}
