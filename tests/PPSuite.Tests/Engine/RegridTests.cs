using PPSuite.Formats.Geometries;

namespace PPSuite.Tests;

public class RegridTests : RawGrid
{
    [Theory]
    [InlineData("box", "44,2,52,12,2", 1e-4)]
    [InlineData("box", "46,5,48,8,0.25", 1e-4)]
    [InlineData("global", "-90,-180,90,172.5,7.5", 1e-4)]
    [InlineData("lambert", "48,7,52,13,0.5", 0.02)]
    [InlineData("rotated", "48,7,52,13,0.5", 0.02)]
    public void Amounts_AgreeWithCdo(string source, string box, double tolerance)
    {
        RectangularGrid grid = source switch
        {
            "box" => Box(0.3, 54.1, 0.7, 20, 18),
            "global" => Box(0, 87.5, 5, 72, 36),
            "rotated" => new(new RotatedPole(-40, 10), Axis.Even(-4, 0.25, 33, true), Axis.Even(-4, 0.25, 33, false)),
            _ => new(
                new LambertConformal(Earth.Sphere, 10, 50, 45, 55),
                Axis.Even(-4e5, 25e3, 33, false),
                Axis.Even(-4e5, 25e3, 33, false)
            ),
        };
        var random = new Random(1);
        Prepare(grid, (_, _, _) => 10 * random.NextDouble());
        Run($"{Apply} --variable tp6 --members --layout valid-time --out ./own.nc");
        Run($"{Apply} --variable tp6 --members --layout valid-time --regrid {box} --out ./ours.nc");
        Write("grid.txt", Tool("cdo", "-s -w griddes ./ours.nc"));

        double[] Values(string operators) =>
            [
                .. Tool("cdo", $"-s -w outputf,%.6f {operators}")
                    .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                    .Select(double.Parse),
            ];
        string withCorners = source is "lambert" or "rotated" ? WithCorners(grid) : "";
        Near.Equal(Values($"-remapcon,grid.txt {withCorners}./own.nc"), Values("./ours.nc"), tolerance);
    }

    [Fact]
    public void Instants_AreBilinear_AndATemplateGivesTheSameGridForAnyInput()
    {
        static double Plane(Position at) => at.Longitude + 2 * (at.Latitude - 45);
        Write("template.grib2", GribFixture.Message(GribFixture.T2m, GribFixture.Ramp()));
        foreach (RectangularGrid grid in new[] { Box(8, 54, 0.7, 12, 9), Box(9.1, 53.3, 0.4, 15, 15) })
        {
            Prepare(grid, (at, _, _) => Plane(at));
            Run($"{Apply} --regrid ./template.grib2 --members --units degC --event warm=t2m>24.5 --out ./p.csv");
            double[] expected =
            [
                .. Enumerable.Range(0, 12).Select(point => Plane(new(52 - point / 4, 10 + point % 4))),
            ];
            Near.Equal(expected, Column("p.csv", "t2m"), 1e-3);
            Assert.Equal(expected.Select(value => value > 24.5 ? 1.0 : 0), Column("p.csv", "warm_probability"));
        }

        Run($"{Apply} --regrid ./template.grib2 --moments --out ./p.grib2");
        Assert.Equal(
            Tool("grib_get", "-p md5Section3 ./template.grib2").Trim(),
            Tool("grib_get", "-p md5Section3 ./p.grib2").Split('\n')[0].Trim()
        );
    }

    [Fact]
    public void WhatLiesOutside_IsMissingAndSaid_OrRefused()
    {
        Prepare(Box(10, 52, 1, 4, 3), (_, _, _) => 1);
        Assert.Contains(
            "6 of the output grid's 15 points",
            Run($"{Apply} --regrid 50,11,52,15,1 --members --out ./p.csv").Errors
        );
        Assert.Equal(9, Column("p.csv", "tp6").Length);
        Refuses($"{Apply} --regrid 0,0,2,2,1 --out ./p.nc", "lies outside");
        Refuses($"{Apply} --regrid 50,11,52,15,0.7 --out ./p.nc", "whole number of steps");
        Refuses($"{Apply} --regrid 50,11,52 --out ./p.nc", "SOUTH,WEST,NORTH,EAST,STEP");
        Refuses($"{Apply} --regrid -80,0,80,300,0.001 --out ./p.nc", "larger step");
    }

    /// <summary>CDO cannot work out the corners of a projected grid's cells from its centres.</summary>
    private string WithCorners(RectangularGrid grid)
    {
        (double X, double Y)[] offsets = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)];
        Position[] centres = [.. Enumerable.Range(0, grid.Count).Select(point => grid[point])];
        Position[] corners =
        [
            .. from y in grid.Y.Values
            from x in grid.X.Values
            from offset in offsets
            select grid.Projection.Inverse(x + offset.X * grid.X.Step, y + offset.Y * grid.Y.Step),
        ];
        static string Lines(string key, Position[] positions) =>
            $"x{key} = {string.Join('\n', positions.Select(at => at.Longitude))}\ny{key} = {string.Join('\n', positions.Select(at => at.Latitude))}\n";
        Write(
            "own.txt",
            $"gridtype = curvilinear\ngridsize = {grid.Count}\nxsize = {grid.X.Count}\nysize = {grid.Y.Count}\n{Lines("vals", centres)}{Lines("bounds", corners)}"
        );
        return "-setgrid,own.txt ";
    }
}
