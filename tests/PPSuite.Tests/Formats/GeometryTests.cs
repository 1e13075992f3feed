using CsCheck;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

public class GeometryTests : Workspace
{
    private static readonly Earth Clarke = new(6378206.4, 6356583.8);

    private static readonly (Projection Projection, double Latitude, double Longitude)[] Projections =
    [
        (new RotatedPole(-40, 10), 50, 10),
        (new LambertConformal(Earth.Sphere, -95, 25, 25, 25), 40, -100),
        (new LambertConformal(Clarke, 140, -30, -20, -45), -30, 140),
        (new PolarStereographic(Earth.Sphere, -105, 60), 65, -100),
        (new PolarStereographic(Clarke, 0, -71), -65, 30),
        (new Mercator(Clarke, 180, 20), 10, 178),
        (new LambertAzimuthal(Clarke, new(54.9, -2.5)), 55, 0),
    ];

    public static TheoryData<int> Kinds => [.. Enumerable.Range(0, Projections.Length)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Projection_GoesThereAndBack(int kind) =>
        Gen.Select(Gen.Double[-20, 20], Gen.Double[-40, 40])
            .Check(200, away =>
            {
                var position = new Position(
                    Projections[kind].Latitude + away.Item1,
                    Projections[kind].Longitude + away.Item2
                );
                (double x, double y) = Projections[kind].Projection.Forward(position);
                Assert.InRange(
                    position.ChordTo(Projections[kind].Projection.Inverse(x, y)) * Earth.MeanRadius,
                    0,
                    0.05
                );
            });

    [Fact]
    public void Projections_MatchSnydersWorkedExamples()
    {
        static double[] Both((double X, double Y) point) => [point.X, point.Y];
        Near.Equal(
            [1894410.9, 1564649.5],
            Both(new LambertConformal(Clarke, -96, 23, 33, 45).Forward(new(35, -75))),
            1
        );
        Near.Equal([11688673.7, 4139145.6], Both(new Mercator(Clarke, -180, 0).Forward(new(35, -75))), 1);
        Near.Equal(
            [-965932.1, -1056814.9],
            Both(new LambertAzimuthal(Clarke, new(40, -100)).Forward(new(30, -110))),
            1
        );
        Near.Equal(
            [-1540033.6, -560526.4],
            Both(new PolarStereographic(new(6378388, 6356911.946), -100, -71).Forward(new(-75, 150))),
            1
        );
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void WhatWeWrite_WeReadBack(int kind)
    {
        (Projection projection, double latitude, double longitude) = Projections[kind];
        (double x, double y) = projection.Forward(new(latitude, longitude));
        double step = projection.IsAngular ? 0.5 : 50_000;
        Random random = new(kind);
        var grid = new RectangularGrid(
            projection,
            Axis.Even(x - 2 * step, step, 5, projection.IsAngular),
            Axis.Even(y, step, 4, false)
        );
        float[] values = [.. Enumerable.Range(0, 40).Select(i => i == 7 ? float.NaN : 20 * random.NextSingle())];
        var time = new FieldTime(
            new DateTime(2024, 2, 29, 6, 0, 0, DateTimeKind.Utc),
            TimeSpan.FromMinutes(390),
            TimeSpan.FromHours(6)
        );
        foreach (string name in new[] { "product.grib2", "product.nc" })
        {
            using (
                var file = new ProductFile(
                    At(name),
                    new()
                    {
                        Name = "tp6",
                        Units = "mm",
                        Type = new("tp", "", Level.Surface, Statistic.Sum, "mm", VariableTable.BuiltIn["tp"]),
                        Geometry = grid,
                        Cycles = [time.Cycle.Value],
                        Leads = [time.Lead],
                        Windows = [time.Window],
                        Parts = [new(Role.Member, [3, 8])],
                    }
                )
            )
            {
                file.Writer.Write(0, 0, [values]);
                file.Writer.Finish();
                file.Commit();
            }

            using ForecastSource source = ForecastSource.Open(new([At(name)], "tp6", Options));
            Assert.True(
                source.Target is RectangularGrid && source.Target.Matches(grid),
                $"{name}: {source.Target.Description}, not {grid.Description}"
            );
            Assert.Equal([3.0, 8], source.Main.Labels);
            Assert.Equal(time, source.Main.Fields[0].Time);
            Near.Equal(values, source.Read(time.Cycle.Value, time.Lead), 1e-3, allowsGaps: true);
        }
    }

    [Fact]
    public void CurvilinearGrid_InterpolatesAsTheProjectionDoes()
    {
        var grid = new RectangularGrid(
            Projections[1].Projection,
            Axis.Even(0, 10_000, 6, false),
            Axis.Even(1e6, 10_000, 5, false)
        );
        var points = new PointGrid(
            [.. Enumerable.Range(0, 30).Select(i => grid[i].Latitude)],
            [.. Enumerable.Range(0, 30).Select(i => grid[i].Longitude)],
            5
        );
        Position inside = grid.Projection.Inverse(23_000, 1_016_000);
        Assert.Equal(grid.Around(inside).Select(each => each.Point), points.Around(inside).Select(each => each.Point));
        Near.Equal([0.28, 0.12, 0.42, 0.18], points.Around(inside).Select(each => each.Weight), 2e-3);
        Assert.Equal(grid.Bearing(14), points.Bearing(14), 1e-4);
        Assert.Empty(points.Around(grid.Projection.Inverse(-6000, 1e6)));
    }
}
