using System.Text.RegularExpressions;

namespace PPSuite.Formats.Metar;

/// <summary>The groups of a report. Each pattern matches a whole group or nothing.</summary>
internal static partial class MetarGroups
{
    [GeneratedRegex("^(?:TEMPO|BECMG|NOSIG|INTER|PROB[0-9]{2}|FM[0-9]{4,6})$")]
    public static partial Regex Trend();

    [GeneratedRegex(
        "^E?(?<direction>[0-9]{3}|VRB|///)P?(?<speed>[0-9]{2,3}|//)"
            + "(?:GP?(?<gust>[0-9]{2,3}|//))?(?<units>KTS?|MPS|KMH)$"
    )]
    public static partial Regex Wind();

    [GeneratedRegex("^(?<airSign>[M-]?)(?<air>[0-9]{2}|//)/(?:(?<dewSign>[M-]?)(?<dew>[0-9]{2}|//|XX|MM?))?$")]
    public static partial Regex Temperatures();

    [GeneratedRegex("^T(?<airSign>[01])(?<air>[0-9]{3})(?:(?<dewSign>[01])(?<dew>[0-9]{3})|////)?$")]
    public static partial Regex Tenths();

    [GeneratedRegex("^(?<kind>[QA])(?<value>[0-9]{4})$")]
    public static partial Regex Pressure();

    [GeneratedRegex("^SLP(?<tenths>[0-9]{3})$")]
    public static partial Regex SeaLevel();

    [GeneratedRegex("^[MP]?(?<above>[0-9]{1,3})(?:/(?<below>[0-9]{1,2}))?SM$")]
    public static partial Regex Miles();

    [GeneratedRegex("^[0-9]{4}(?:NDV|[NSEW]{1,2})?$")]
    public static partial Regex Metres();

    [GeneratedRegex("^(?<cover>FEW|SCT|BKN|OVC|VV)(?<base>[0-9]{3}|///)(?:CB|TCU|///)?$")]
    public static partial Regex Cloud();

    [GeneratedRegex("^[+-]?(?:SH|TS|FZ)?(?:RA|DZ|SN|SG|PL|GR|GS|UP)+$")]
    public static partial Regex Falling();

    [GeneratedRegex("^[P67](?<amount>[0-9]{4}|////)$")]
    public static partial Regex Sum();

    [GeneratedRegex("^(?<kind>[12])(?<airSign>[01])(?<air>[0-9]{3})$")]
    public static partial Regex Extreme();
}
