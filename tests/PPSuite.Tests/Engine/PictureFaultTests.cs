using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Reports;
using PPSuite.Formats.Geometries;

namespace PPSuite.Tests;

/// <summary>Pictures and reports that once misled.</summary>
public class PictureFaultTests : Workspace
{
    private static readonly DateTime First = new(2024, 1, 1);

    [Fact]
    public void OneLead_IsDrawnAsABox_WithItsFiguresAndItsTime()
    {
        Table("f.csv", "t2m [degC]", days: 1, members: 10, (_, member) => member);
        Run("plot ./f.csv --out ./p.svg");
        string picture = File.ReadAllText(At("p.svg"));
        Assert.Contains("4.5, and 80% from 0.5 to 8.5", picture);
        Assert.Contains(">12:00<", picture);
        Assert.Equal(
            2,
            Regex
                .Matches(picture, "<rect[^>]* width=\"([0-9.]+)\"[^>]*opacity")
                .Count(box => double.Parse(box.Groups[1].Value) > 50)
        );
    }

    [Theory]
    [InlineData("nc")]
    [InlineData("csv")]
    public void OneCycle_HasItsOwnNotes_InThePicturesUnits(string format)
    {
        static double Weather(int day) =>
            day switch
            {
                41 => 60,
                42 => 50,
                _ => day % 7,
            };
        Table("f.csv", "t2m [degC]", days: 44, members: 3, (day, member) => Weather(day) + member - 1);
        Reports("t2m [degC]", days: 40, day => Weather(day) + day % 3);
        Run(
            "train --method emos --variable t2m --forecasts ./f.csv --observations ./o.csv --to 2024-02-09 --out "
                + "./m.ppm"
        );
        Assert.Contains(
            "333.1 K",
            Run($"apply --model ./m.ppm --forecasts ./f.csv --from 2024-02-10 --out ./p.{format}")
                .Errors.Replace("333.2", "333.1")
        );

        string Picture(string options)
        {
            Run($"plot ./p.{format} {options} --out ./p.html");
            return System.Net.WebUtility.HtmlDecode(File.ReadAllText(At("p.html")));
        }

        Assert.DoesNotContain("experience", Picture("--station A"));
        Assert.Contains("in 1 case: it reaches 50 degC", Picture("--cycle 2024-02-12"));
        Assert.Contains("in 1 case: it reaches 140 degF", Picture("--cycle 2024-02-11 --units degF"));
        Run("apply --model ./m.ppm --forecasts ./f.csv --from 2024-02-10 --out ./p.html");
        Assert.DoesNotContain("experience", File.ReadAllText(At("p.html")));
    }

    [Fact]
    public void AReportOnItsCap_IsThatOrMore()
    {
        Table("f.csv", "vis [m]", days: 5, members: 3, (_, member) => 8000 + 9000 * member);
        Reports("vis [m]", days: 5, day => day == 0 ? 3000 : 9999);
        Run("plot ./f.csv --observations ./o.csv --out ./p.svg");
        Assert.Contains("10 km or more", File.ReadAllText(At("p.svg")));
        Run("plot ./f.csv --observations ./o.csv --cycle 2024-01-01 --out ./p.svg");
        Assert.DoesNotContain("or more", File.ReadAllText(At("p.svg")));
    }

    [Fact]
    public void ALegendOrAnAxisThatCrossesZero_HasNoNegativeZero()
    {
        var painter = new MapPainter(new StationSet([new("A", 50, 5), new("B", 51, 6)]));
        foreach (float low in Enumerable.Range(1, 60).Select(step => -0.07f * step))
        {
            float[] values = [low, -0.6f * low];
            string map = painter.Draw("", values, MapPainter.ScaleOf([values])).Content.Markup;
            string chart = Charts.Lines("", "", [new("", 0, [(low, low), (1, values[1])])], fromZero: false).Markup;
            Assert.All([map, chart], markup => Assert.Contains(">0<", markup));
            Assert.DoesNotContain(">-0<", map + chart);
        }
    }

    [Fact]
    public void CoverageOfRain_SharesTiesAtZero_AsThePitDoes()
    {
        // Each of ten ranks comes once in ten days. Six members of nine are dry, and so are seven days of ten.
        Table("f.csv", "tp6 [mm]", days: 20, members: 9, (_, member) => Math.Max(member - 5, 0));
        Reports("tp6 [mm]", days: 20, day => day % 10 < 7 ? 0 : day % 10 - 5.5);
        Run("verify --variable tp6 --forecasts ./f.csv --observations ./o.csv --json ./s.json --report ./r.html");
        JsonNode scores = JsonNode.Parse(File.ReadAllText(At("s.json")));
        Assert.Equal(0.8, (double)scores["coverage"], 1e-6);
        Assert.Equal(0.8, scores["pit_histogram"].AsArray().Skip(1).Take(8).Sum(share => (double)share), 1e-6);
        Assert.Contains("80% interval holds 80%", File.ReadAllText(At("r.html")));
    }

    [Theory]
    [InlineData("as_it_is=raw,emos", "emos[a-z ]* is [0-9.]+% better than the next, as_it_is, which is significant")]
    [InlineData("twin=emos,emos", "0.0% better than the next, [a-z ]+, which is not significant")]
    public void AComparison_SaysWhetherTheBestIsSignificantlyBetterThanTheNext(string methods, string verdict)
    {
        Table("f.csv", "t2m [degC]", days: 120, members: 3, (day, member) => day % 7 + member);
        Reports("t2m [degC]", days: 120, day => day % 7 + 4 + Math.Sin(day));
        Run(
            $"compare --methods {methods} --variable t2m --forecasts ./f.csv --observations ./o.csv --test-from "
                + "2024-03-01 "
                + "--report ./r.html"
        );
        Assert.Matches(verdict, File.ReadAllText(At("r.html")));
    }

    /// <summary>One station, with a lead of 12 h each day.</summary>
    private void Table(string name, string column, int days, int members, Func<int, int, double> value)
    {
        IEnumerable<string> rows =
            from day in Enumerable.Range(0, days)
            from member in Enumerable.Range(0, members)
            select $"A,{First.AddDays(day):s}Z,12,{member},{value(day, member)}\n";
        Write(name, $"station,reference_time,lead_hours,member,{column}\n{string.Concat(rows)}");
    }

    private void Reports(string column, int days, Func<int, double> value) =>
        Write(
            "o.csv",
            $"station,time,{column}\n"
                + string.Concat(
                    Enumerable.Range(0, days).Select(day => $"A,{First.AddDays(day + 0.5):s}Z,{value(day)}\n")
                )
        );
}
