using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

public class FastPathTests : Workspace
{
    [Fact]
    public void RankOrder_AgreesWithThePlainSort() =>
        CsCheck
            .Gen.Select(CsCheck.Gen.Int[1, 128], CsCheck.Gen.Int[1, 300], CsCheck.Gen.Int)
            .Check(60, drawn =>
            {
                int members = drawn.Item1;
                int points = drawn.Item2;
                Random random = new(drawn.Item3);
                float[] template =
                [
                    .. Enumerable
                        .Range(0, random.Next(1, members + 1) * points)
                        .Select(_ => 280 + random.Next(40) * 0.001f),
                ];
                float[] quantiles = [.. Enumerable.Range(0, members * (points - 1)).Select(at => (float)at)];
                var fast = new float[members * points];
                var plain = new float[members * points];
                var order = new RankOrder(members, drawn.Item3);
                order.Arrange(template, points, 1, quantiles, fast);
                order.ArrangePlainly(template, points, 1, quantiles, plain);
                Assert.Equal(plain, fast);
            });

    [Fact]
    public void StationSeries_ReadTheSame_WhenLargeEnoughToBeTurned()
    {
        const int Stations = 37;
        const int Times = 1000;
        const int Members = 3;
        NetCdfFile(
            "series.nc",
            $"""
            dimensions: station = {Stations}, time = {Times}, number = {Members};
            variables: int station(station); station:cf_role = "timeseries_id"; int time(time); time:units = "days since 2020-01-01"; int number(number); float x(station, time, number); x:units = "1";
            data: station = {string.Join(',', Enumerable.Range(0, Stations))}; time = {string.Join(
                ',',
                Enumerable.Range(0, Times)
            )}; number = 0, 1, 2; x = {string.Join(',', Enumerable.Range(0, Stations * Times * Members))};
            """
        );
        Assert.Equal(
            from time in Enumerable.Range(0, Times)
            from station in Enumerable.Range(0, Stations)
            from member in Enumerable.Range(0, Members)
            select (double)(station * Times + time) * Members + member,
            Extract("--forecasts ./series.nc --variable x")
        );
    }

    [Fact]
    public void Fields_KeepTheirValues_WhenManyReadersShareFewBlocks()
    {
        const int Leads = 16;
        var grid = new RectangularGrid(
            new LatitudeLongitude(),
            Axis.Even(0, 0.01, 1000, isLongitude: true),
            Axis.Even(0, 0.01, 1000, isLongitude: false)
        );
        var layout = new ProductLayout
        {
            Name = "x",
            Units = "1",
            Type = new("x", "", Level.Unstated, Statistic.Instant, "1", null),
            Geometry = grid,
            Cycles = [DateTime.UnixEpoch],
            Leads = [.. Enumerable.Range(0, Leads).Select(lead => TimeSpan.FromHours(lead))],
            Windows = new TimeSpan?[Leads],
            Parts = [new(Role.Member, [0])],
        };
        using (var file = new ProductFile(At("large.nc"), layout))
        {
            for (int lead = 0; lead < Leads; lead++)
            {
                float[] values = [.. Enumerable.Repeat((float)lead, grid.Count)];
                file.Writer.Write(0, lead, [values]);
            }

            file.Writer.Finish();
            file.Commit();
        }

        using FieldCatalog catalog = FieldCatalog.Open([At("large.nc")], Options);
        Parallel.ForEach(new Random(1).GetItems([.. catalog.Fields], 40), field =>
        {
            var values = new float[grid.Count];
            field.Read(0, null, values);
            Assert.False(values.AsSpan().ContainsAnyExcept((float)field.Time.Lead.TotalHours));
        });
    }

    [Fact]
    public void MembersIndexedFromTheFirstsHeader_ReadAsEcCodesDoes()
    {
        byte[][] messages =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(number =>
                    GribFixture.Message(
                        $"productDefinitionTemplateNumber=1 {GribFixture.T2m} forecastTime=6 "
                            + $"perturbationNumber={7 * number}",
                        [.. GribFixture.Ramp().Select(value => value + 9 * number)]
                    )
                ),
        ];
        Write("together.grib2", [.. messages.SelectMany(message => message)]);
        messages.Index().ToList().ForEach(each => Write($"apart/{each.Index}.grib2", each.Item));
        Assert.Equal(
            Extract("--forecasts ./apart --variable t2m"),
            Extract("--forecasts ./together.grib2 --variable t2m")
        );
        Assert.Equal(["0", "7", "14"], Rows("extracted.csv").Select(row => row[^2]).Distinct());
    }

    [Fact]
    public void OneAhead_KeepsTheOrder_AndPassesOnAFailure()
    {
        List<int> seen = [];
        Assert.Throws<DivideByZeroException>(() =>
            Enumerable
                .Range(-3, 9)
                .Select(value => 6 / value)
                .OneAhead()
                .All(value =>
                {
                    seen.Add(value);
                    return true;
                })
        );
        Assert.Equal([-2, -3, -6], seen);
    }
}
