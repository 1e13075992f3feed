namespace PPSuite.Learning;

/// <summary>
/// The sums over a whole domain that a backbone asks for, tile by tile. Each pass over the tiles settles one more,
/// until a pass needs none that is unknown. The sums belong to <c>scope</c>.
/// </summary>
internal sealed class DomainTotals(DisposeScope scope)
{
    private readonly List<Tensor> _settled = [];
    private Tensor? _gathering;
    private int _asked;

    public void BeginTile() => _asked = 0;

    /// <summary>The next total that this tile asks for. Null while it is being gathered.</summary>
    public Tensor? Total(Tensor partial)
    {
        if (_asked < _settled.Count)
        {
            return _settled[_asked++];
        }

        if (_gathering is null)
        {
            _gathering = partial.clone().MoveToOtherDisposeScope(scope);
        }
        else
        {
            _gathering.add_(partial);
        }

        return null;
    }

    /// <returns>True if the pass settled a sum, so that another pass is needed.</returns>
    public bool EndPass()
    {
        if (_gathering is null)
        {
            return false;
        }

        _settled.Add(_gathering);
        _gathering = null;
        return true;
    }
}
