using System.Numerics;

namespace PPSuite.Engine.Corrections;

/// <summary>Gives points their <see cref="LocalSystem"/>. Those that follow each other closely share one.</summary>
internal sealed class SystemFinder(Sites stations, Kernel kernel)
{
    /// <summary>Points share their candidates within this share of the distance to the furthest one.</summary>
    private const float SharedWithin = 0.15f;

    /// <summary>Places are single floats of the Earth's size, which are good to about a metre.</summary>
    private const float RoundingKilometres = 0.1f;

    private LocalSystem? _system;
    private Vector3 _anchor;
    private float _furthest = float.PositiveInfinity;

    // How far from the anchor the system holds.
    private float _leeway = -1;

    /// <summary>Null where no station reaches it.</summary>
    public LocalSystem? At(Site site)
    {
        float moved = Vector3.Distance(site.Place, _anchor);
        if (moved > _leeway)
        {
            AnchorAt(site, moved);
        }

        return _system;
    }

    private void AnchorAt(Site site, float moved)
    {
        // The last anchor's candidates lie within this, so the new ones do too.
        float within = _furthest + moved + RoundingKilometres;
        (int Index, float Kilometres)[] nearest = stations.Nearest(site, LocalSystem.Candidates, within);
        _anchor = site.Place;
        _furthest = nearest[^1].Kilometres;
        _leeway = nearest.Length == stations.All.Count ? float.MaxValue : SharedWithin * _furthest;

        float beyondReach = nearest[0].Kilometres - kernel.Reach;
        if (beyondReach > _leeway)
        {
            _system = null;
            _leeway = beyondReach;
            return;
        }

        int[] reaching =
        [
            .. nearest.Where(each => each.Kilometres - _leeway < kernel.Reach).Select(each => each.Index),
        ];
        _system = new(kernel, stations, reaching);
    }
}
