using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Products;

/// <summary>A product that was not made, though others were.</summary>
internal sealed record UnmadeProduct(string Path, string Why);

/// <summary>
/// Keeps the trouble of one product from the others: once its folder, its files or its plan has failed, it is passed
/// over. A method's failure is not its own, and passes through.
/// </summary>
internal sealed class OwnTrouble(ISink product, Action<Exception> onFailure) : ISink
{
    private bool _hasFailed;

    public IEnumerable<Note> Notes => _hasFailed ? [] : product.Notes;

    public Reach Reach => _hasFailed ? default : product.Reach;

    public static bool IsOwn(Exception error) =>
        Errors.Unwrap(error) is InputException or IOException or UnauthorizedAccessException;

    public void Plan(Layout layout) => Try(() => product.Plan(layout));

    public void Open() => Try(product.Open);

    public void Take(Slice slice) => Try(() => product.Take(slice));

    public void Finish(IReadOnlyList<Note> notes) => Try(() => product.Finish(notes));

    public void Commit() => Try(product.Commit);

    public void Dispose()
    {
        try
        {
            product.Dispose();
        }
        catch (Exception error) when (_hasFailed && IsOwn(error))
        {
            // It is the same trouble again, as when a full disk also refuses to close the file.
        }
    }

    private void Try(Action work)
    {
        try
        {
            if (!_hasFailed)
            {
                work();
            }
        }
        catch (Exception error) when (IsOwn(error))
        {
            _hasFailed = true;
            onFailure(Errors.Unwrap(error));
        }
    }
}
