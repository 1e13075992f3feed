using PPSuite.Engine.Derived;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Products;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Engine.Plots;

/// <summary>
/// Draws the warnings of a product's last cycle: a map for each period, and the rules and the notes below.
/// </summary>
/// <param name="picture">Its path chooses the form.</param>
/// <param name="staged">
/// Gives the name under which the file is to be left, for a caller that publishes it later.
/// </param>
internal sealed class WarningPicture(ProductSpec picture, Func<string, string>? staged) : ISink
{
    private const int MostMaps = 12;

    private readonly List<(TimeSpan Lead, float[] Codes)> _periods = [];
    private Layout _layout = null!;
    private string _markup = "";

    private DateTime Cycle => _layout.Cycles[^1];

    public void Plan(Layout layout)
    {
        _layout = layout;
        if (((RegionSet)layout.Target).Regions[0].Outline is null)
        {
            throw new InputException(
                $"{picture.Path}: groups of stations have no map. Give polygons as the regions, or write .json or .csv."
            );
        }
    }

    public void Open() { }

    public void Take(Slice slice)
    {
        if (
            slice.Cycle == Cycle
            && _layout.Leads.Contains(slice.Lead)
            && slice.Parts.TryGetValue(WarningLevel.VariableName, out float[][]? parts)
        )
        {
            _periods.Add((slice.Lead, [.. parts[0]]));
        }
    }

    public void Finish(IReadOnlyList<Note> notes)
    {
        if (_periods.Count == 0)
        {
            throw new InputException(
                $"{picture.Path}: the cycle of {Text.Time(Cycle)} fills no period of the warnings. "
                    + "Choose a shorter one."
            );
        }

        WarningTable table = picture.Warnings!;
        var map = new WarningMap((RegionSet)_layout.Target, table);
        (TimeSpan Lead, float[] Codes)[][] groups = [.. _periods.Chunk((_periods.Count + MostMaps - 1) / MostMaps)];
        string[] captions =
        [
            .. table.Rules.Select(rule =>
                $"{rule.Level}: at least {100 * rule.LeastProbability:0.#}% for {rule.Event.Source}."
            ),
            .. groups.Length < _periods.Count
                ? ["Each map has the highest level of several periods."]
                : Array.Empty<string>(),
            Coastlines.All.Length > 0 ? "Times are UTC. Coastlines: GSHHG, by Wessel and Smith." : "Times are UTC.",
            .. new NoteText(notes.Select(note => note.InCycle(Cycle)).OfType<Note>(), _layout.ModelledNames).Captions,
        ];
        Panel[] maps = Array.ConvertAll(groups, group =>
            map.Draw(TitleOf(group[0].Lead, group[^1].Lead), Highest(group.Select(period => period.Codes)))
        );
        _markup = Pictures.Compose(
            $"Forecast of {Cycle:d MMM yyyy, HH:mm} UTC",
            [new("Warnings", maps)],
            captions,
            picture.Path
        );
    }

    public void Commit() => AtomicFile.WriteText(staged?.Invoke(picture.Path) ?? picture.Path, _markup);

    public void Dispose() { }

    private static float[] Highest(IEnumerable<float[]> periods) =>
        periods.Aggregate((one, other) => [.. one.Zip(other, Math.Max)]);

    private string TitleOf(TimeSpan firstLead, TimeSpan lastLead)
    {
        TimeAxis times = Array.Find(_layout.Variables, variable => variable.Name == WarningLevel.VariableName)!.Times;
        DateTime start = Cycle + (times.WindowAt(Cycle, firstLead)?.Start ?? firstLead);
        DateTime end = Cycle + (times.WindowAt(Cycle, lastLead)?.End ?? lastLead);
        return start == end ? $"{end:d MMM HH:mm}" : $"{start:d MMM HH:mm} to {end:d MMM HH:mm}";
    }
}
