namespace PPSuite.Learning;

/// <summary>The sizes that a backbone is built for. A case spans one lead, or all of them.</summary>
public sealed record InputShape(
    int Span,
    int Dynamic,
    int Shared,
    int MemberVariables,
    int Stations,
    int Leads,
    int Outputs
)
{
    /// <summary>The length of <see cref="CaseBatch.Features"/>.</summary>
    public int Features => Span * Dynamic + Shared;
}
