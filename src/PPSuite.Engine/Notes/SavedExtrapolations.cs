using System.Text.Json;
using System.Text.Json.Serialization;
using PPSuite.Formats.Catalog;

namespace PPSuite.Engine.Notes;

/// <summary>
/// A product's notes of extrapolation as figures, so that a picture can give those of its own cycle in its own units.
/// </summary>
internal sealed record SavedExtrapolations(string[] Variables, UnseenSeason[] Seasons, OutOfRange[] Inputs)
{
    /// <summary>Null where the product's sentences say all that there is to say.</summary>
    public static string? Write(IEnumerable<Note> notes, IReadOnlyList<string> variables, int cycles)
    {
        Note[] all = [.. notes.Where(note => note.Kind == NoteKind.Extrapolated)];
        var saved = new SavedExtrapolations(
            [.. variables],
            [.. all.OfType<UnseenSeason>()],
            [.. all.OfType<OutOfRange>()]
        );
        bool isWhole = saved.Seasons.Length + saved.Inputs.Length == all.Length;
        bool addsAnything = saved.Inputs.Length > 0 || (saved.Seasons.Length > 0 && cycles > 1);
        return isWhole && addsAnything ? JsonSerializer.Serialize(saved, NotesJson.Default.SavedExtrapolations) : null;
    }

    /// <summary>All that a product says of one of its cycles, as sentences.</summary>
    public static string[] CaptionsOf(string product, DateTime cycle, int cycles, ShownUnits units)
    {
        SavedExtrapolations? saved = Read(ProductNotes.Find(product, ProductNotes.Figures));
        string[] plain = ProductNotes.Of(product, except: saved is null ? null : ProductNotes.Extrapolated);
        if (plain.Length > 0 && cycles > 1)
        {
            plain = [$"Of the product's {cycles} cycles together: {string.Join(' ', plain)}"];
        }

        if (saved is null)
        {
            return plain;
        }

        Note[] all = [.. saved.Seasons, .. saved.Inputs];
        return
        [
            .. new NoteText(all.Select(note => note.InCycle(cycle)).OfType<Note>(), saved.Variables, units).Captions,
            .. plain,
        ];
    }

    private static SavedExtrapolations? Read(string? json)
    {
        try
        {
            return json is null ? null : JsonSerializer.Deserialize(json, NotesJson.Default.SavedExtrapolations);
        }
        catch (JsonException)
        {
            // Someone has edited them. The product's own sentences still serve.
            return null;
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    IgnoreReadOnlyProperties = true,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(SavedExtrapolations))]
internal sealed partial class NotesJson : JsonSerializerContext;
