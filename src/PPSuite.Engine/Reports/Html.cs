using System.Globalization;
using System.Net;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Reports;

/// <summary>
/// Markup. Whatever is put into it through <see cref="Of"/> is escaped, unless it is itself markup, so users' text
/// stays text.
/// </summary>
internal sealed record Html(string Markup)
{
    /// <summary>Pages have no script and fetch nothing, and this holds them to it.</summary>
    public const string Policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    public static readonly Html None = new("");

    public static Html Of(FormattableString markup) =>
        new(string.Format(CultureInfo.InvariantCulture, markup.Format, [.. markup.GetArguments().Select(Escaped)]));

    /// <summary>The first row is the header.</summary>
    public static Html Table(IEnumerable<object?[]> rows, string style = "")
    {
        IEnumerable<Html> lines = rows.Select((row, index) => Row(row, isHeader: index == 0));
        return Of($"<div class=\"scroll\" tabindex=\"0\"><table class=\"{style}\">{lines}</table></div>");
    }

    public static Html Figure(string title, Html chart, string caption) =>
        chart == None ? None : Of($"<figure><h3>{title}</h3>{chart}<figcaption>{caption}</figcaption></figure>\n");

    public static Html Figures(params IEnumerable<Html> figures) => Of($"<div class=\"charts\">{figures}</div>");

    public static Html Style
    {
        get
        {
            using var style = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream("page.css")!);
            return new(style.ReadToEnd());
        }
    }

    /// <summary>A whole document that needs no other file.</summary>
    public static string Page(string title, Html body)
    {
        const string Viewport = "width=device-width, initial-scale=1";
        return Of(
            $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="{Viewport}">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <link rel="icon" href="data:,"><title>{title}</title><style>{Style}</style></head>
            <body><h1>{title}</h1>
            {body}
            </body></html>

            """
        ).Markup;
    }

    /// <summary>Numbers and times pass as they are, so that their formats still apply.</summary>
    private static object Escaped(object? value) =>
        value switch
        {
            Html html => html.Markup,
            IEnumerable<Html> parts => string.Concat(parts.Select(part => part.Markup)),
            double or float or int or long or DateTime => value,
            _ => WebUtility.HtmlEncode(Text.Printable($"{value}")),
        };

    private static Html Row(object?[] cells, bool isHeader) =>
        Of($"<tr>{cells.Select(cell => isHeader ? Of($"<th>{cell}</th>") : Of($"<td>{cell}</td>"))}</tr>\n");
}
