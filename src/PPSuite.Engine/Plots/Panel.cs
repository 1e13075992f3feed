using PPSuite.Engine.Reports;

namespace PPSuite.Engine.Plots;

/// <summary>One chart of a picture: SVG with its closing tag, but not its opening one.</summary>
internal sealed record Panel(string Label, double Height, Html Content)
{
    public const double Width = 480;

    /// <summary>An image may hold no links, so such a panel is a group.</summary>
    public bool HasLinks { get; init; }

    public Html ToHtml() =>
        Html.Of(
            $"""
            <figure><svg role="{(HasLinks ? "group" : "img")}" aria-label="{Label}" viewBox="0 0 {Width} {Height}"
              font-family="Helvetica, Arial, sans-serif" font-size="13">{Content}</figure>
            """
        );

    public Html At(double left, double top) =>
        Html.Of(
            $"""<svg x="{left}" y="{top}" width="{Width}" height="{Height}" viewBox="0 0 {Width} {Height}">{Content}"""
        );
}
