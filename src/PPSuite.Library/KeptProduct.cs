using PPSuite.Engine.Notes;
using PPSuite.Engine.Products;
using PPSuite.Engine.Streams;

namespace PPSuite;

/// <summary>A sink that keeps a whole product in memory.</summary>
internal sealed class KeptProduct : ISink
{
    private IReadOnlyList<Note> _notes = [];

    public Layout Layout { get; private set; } = null!;

    /// <summary>With only their parts.</summary>
    public List<Slice> Slices { get; } = [];

    public void Plan(Layout layout) => Layout = layout;

    public void Open() => Slices.Clear();

    public void Take(Slice slice) =>
        Slices.Add(
            new(slice.Cycle, slice.Lead)
            {
                Parts = slice.Parts.ToDictionary(
                    each => each.Key,
                    each => Array.ConvertAll(each.Value, part => part.ToArray())
                ),
            }
        );

    public void Finish(IReadOnlyList<Note> notes) => _notes = [.. notes];

    public void Commit() { }

    public void Dispose() { }

    public void Write(string path)
    {
        using var file = new ProductSink(new(path));
        file.Plan(Layout);
        file.Open();
        Slices.ForEach(file.Take);
        file.Finish(_notes);
        file.Commit();
    }
}
