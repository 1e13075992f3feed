using System.Buffers.Binary;
using System.IO.Compression;
using System.Xml.Linq;
using PPSuite.Engine.Plots;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

public class PlotTests : Workspace
{
    private const string Hostile = "</text><script>&'";

    [Fact]
    public void Meteogram_IsInEverydayUnits_AndKeepsMarkupAsText()
    {
        WriteEnsemble();
        Write("stations.csv", $"station,latitude,longitude\n{Hostile},51,11\nB,50,12\n");
        Write("obs.csv", $"station,time,t2m [K]\n{Hostile},2024-01-01T06:00Z,284\n");
        Run("extract --forecasts ./raw.grib2 --variable t2m --stations ./stations.csv --out ./product.nc");
        Run("plot ./product.nc --raw ./raw.grib2 --observations ./obs.csv --out ./fan.svg");
        Run("plot ./product.nc --show median --units degF --out ./dots.svg");
        Run("plot ./product.nc --out ./fan.html");

        Assert.All(["fan.svg", "dots.svg"], name =>
            Assert.DoesNotContain(Elements(name), each => each.Name.LocalName == "script")
        );
        Assert.DoesNotContain("<script", File.ReadAllText(At("fan.html")));
        Assert.Contains(Words("fan.svg"), text => text.StartsWith(Hostile, StringComparison.Ordinal));
        Assert.Contains(Words("fan.svg"), text => text.EndsWith("[°C]", StringComparison.Ordinal));
        Assert.Contains(Words("dots.svg"), text => text.Contains("[°F]"));
    }

    [Theory]
    [InlineData("", "Median [°C], 1 Jan 12:00", 2)]
    [InlineData("--show spread --leads 6h", "Width of the middle 80% [°C], 1 Jan 06:00", 1)]
    [InlineData("--threshold 10", "Chance of over 10 °C [%], 1 Jan 06:00", 2)]
    [InlineData("--show members", "Member 2 [°C]", 3)]
    [Trait(Slow.Key, Slow.Value)]
    public void Maps_ShowWhatIsAskedFor(string options, string title, int maps)
    {
        WriteEnsemble();
        Run($"plot ./raw.grib2 --out ./map.svg {options}".Trim());

        Assert.Contains(Words("map.svg"), text => text.StartsWith(title, StringComparison.Ordinal));
        Assert.Equal(maps, Elements("map.svg").Count(each => each.Name.LocalName == "image"));
    }

    [Fact]
    public void Map_HasNorthAtTheTop_AndEastOnTheRight()
    {
        // The values grow to the east, and more to the south.
        Write("raw.grib2", Message($"{T2m} forecastTime=6", Ramp()));
        Run("plot ./raw.grib2 --out ./map.svg");

        byte[][] rows = PixelsOf("map.svg");
        (int north, int south) = (rows.Length / 4, 3 * rows.Length / 4);
        (int west, int east) = (rows[0].Length * 3 / 8, rows[0].Length * 5 / 8);
        Assert.True(rows[north][west] < rows[north][east]);
        Assert.True(rows[north][east] < rows[south][west]);
    }

    [Fact]
    public void Coastlines_PassByCoastalTowns_AndNotByInlandOnes()
    {
        static double DegreesToCoast(Position town) =>
            Coastlines
                .All.SelectMany(line => line)
                .Min(at =>
                    double.Hypot(at.Latitude - town.Latitude, Math.IEEERemainder(at.Longitude - town.Longitude, 360))
                );

        Position dover = new(51.13, 1.32);
        Position valparaiso = new(-33.04, -71.62);
        Position tamanrasset = new(22.8, 5.5);
        Assert.InRange(DegreesToCoast(dover), 0, 0.2);
        Assert.InRange(DegreesToCoast(valparaiso), 0, 0.2);
        Assert.InRange(DegreesToCoast(tamanrasset), 5, 20);
    }

    [Fact]
    public void Scale_HoldsTheValues_WithRoundEnds()
    {
        Assert.Equal(
            (0, 20),
            MapPainter.ScaleOf([
                [1.5f, 17, float.NaN],
            ])
        );
        Assert.Equal(
            (-4, 6),
            MapPainter.ScaleOf([
                [-3.2f],
                [2.1f],
            ])
        );
    }

    [Theory]
    [InlineData("--out ./x.png", ".html or .svg")]
    [InlineData("--out ./x.svg --leads 18h", "has leads of 6, 12 h")]
    [InlineData("--out ./x.svg --station A", "has no stations")]
    [InlineData("--out ./x.svg --threshold 273", "Give a possible value")]
    public void Mistake_IsNamed(string options, string words)
    {
        WriteEnsemble();
        Refuses($"plot ./raw.grib2 {options}", words);
    }

    private void WriteEnsemble()
    {
        IEnumerable<byte> messages =
            from step in new[] { 6, 12 }
            from member in Enumerable.Range(0, 3)
            from value in Message(
                $"productDefinitionTemplateNumber=1 {T2m} perturbationNumber={member} forecastTime={step}",
                Ramp(278 + member)
            )
            select value;
        Write("raw.grib2", [.. messages]);
    }

    private IEnumerable<XElement> Elements(string name) => XDocument.Load(At(name)).Descendants();

    private string[] Words(string name) =>
        [.. Elements(name).Where(each => each.Name.LocalName == "text").Select(each => each.Value)];

    /// <summary>The first map's rows, as places in its palette.</summary>
    private byte[][] PixelsOf(string name)
    {
        string address = Elements(name).First(each => each.Name.LocalName == "image").Attribute("href").Value;
        byte[] png = Convert.FromBase64String(address.Split(',')[1]);
        int width = BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(png.AsSpan().IndexOf("IHDR"u8) + 4));
        using var packed = new ZLibStream(
            new MemoryStream(png[(png.AsSpan().IndexOf("IDAT"u8) + 4)..]),
            CompressionMode.Decompress
        );
        using var pixels = new MemoryStream();
        packed.CopyTo(pixels);
        return [.. pixels.ToArray().Chunk(1 + width).Select(row => row[1..])];
    }
}
