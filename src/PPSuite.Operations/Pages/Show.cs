using Microsoft.AspNetCore.Html;
using PPSuite.Engine.Reports;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Viewing;

namespace PPSuite.Operations.Pages;

/// <summary>Small helpers of the templates.</summary>
internal static class Show
{
    public static readonly HtmlString Style = new(Html.Style.Markup + Resource("site.css"));

    /// <summary>Markup that the engine has made, and escaped.</summary>
    public static HtmlString Drawn(Html html) => new(html.Markup);

    public static string Time(DateTime? time) => time is { } known ? $"{known:d MMM HH:mm}" : "-";

    public static string Address(string page, Pipeline pipeline) =>
        new ForecastQuery { Pipeline = pipeline.Name }.At(page);

    public static string RunAddress(string pipeline, DateTime cycle, string page = "run") =>
        new ForecastQuery { Pipeline = pipeline, Cycle = ForecastQuery.NameOf(cycle) }.At(page);

    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Show).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
