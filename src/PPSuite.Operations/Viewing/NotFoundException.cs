namespace PPSuite.Operations.Viewing;

/// <summary>A way to another page.</summary>
internal sealed record Link(string Label, string Address);

/// <summary>What was asked for does not exist. <c>Ways</c> lead to what does.</summary>
internal sealed class NotFoundException(string message, IEnumerable<Link> ways) : Exception(message)
{
    private const int MostWays = 12;

    public Link[] Ways { get; } = [.. ways.Take(MostWays)];
}
