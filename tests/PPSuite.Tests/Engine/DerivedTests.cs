using CsCheck;
using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;

namespace PPSuite.Tests;

public class DerivedTests : Workspace
{
    private const string Apply = "apply --model ./m.ppm --forecasts ./f.csv --members --units t2m=degC --out ./p.csv";

    [Fact]
    public void CircularCrps_IsTheUsualOneOnAShortArc_WhereverThatLies() =>
        Gen.Select(Gen.Float[0, 90].Array[1, 9], Gen.Float[0, 90], Gen.Float[0, 360])
            .Check(200, each =>
            {
                (float[] members, float observed, float turn) = each;
                double turned = Directions
                    .Crps([.. members.Select(member => (member + turn) % 360)], (observed + turn) % 360)
                    .Plain;
                Assert.Equal(Scores.EnsembleCrps([.. members.Order()], observed).Plain, turned, 1e-3);
            });

    [Fact]
    public void Derive_WorksOnEachMember()
    {
        Prepare();
        Write("curve.csv", "Made up, 2 MW\nspeed (km/h);power [kW]\n10,8;0\n46,8;2000\n72;2000\n");
        Run(
            $"{Apply} --derive tx=max(t2m,12h),rain=sum(tp6,day),both=group(si10,A,B),p=power(si10,{At("curve.csv")}) --derive tn=min(t2m,day\tAsia/Tokyo) --event e=t2m>=24\tand\tsi10<20\tor\tsi10<1"
        );

        // Member m of station s has a temperature of lead + m, and a wind of lead + 2 s.
        Assert.Equal(25 + 273.15, Value("tx", "A", 24, "1"), 1e-3);
        Assert.Equal(double.NaN, Value("tx", "A", 6, "1"));
        Assert.Equal(6 + 12 + 18 + 24, Value("rain", "A", 24, "0"));
        Assert.Equal(double.NaN, Value("rain", "A", 30, "0"));
        Assert.Equal(13, Value("both", "B", 12, "0"));
        Near.Equal([600, 2000, 0], [Value("p", "A", 6, "0"), Value("p", "A", 18, "0"), Value("p", "A", 24, "0")], 0.01);
        Assert.Equal(0, Value("e_probability", "A", 24, ""));

        // Tokyo's day runs from lead 15 to lead 39.
        Assert.Equal(18 + 273.15, Value("tn", "A", 36, "0"), 1e-3);
        Assert.Equal(double.NaN, Value("tn", "A", 12, "0"));
        Run($"{Apply} --event e=t2m>18\tand\tsi10<20\tor\tsi10>43");
        Near.Equal(
            [0.5, 0, 1],
            [
                Value("e_probability", "A", 18, ""),
                Value("e_probability", "B", 18, ""),
                Value("e_probability", "B", 42, ""),
            ],
            0
        );
    }

    [Theory]
    [
        InlineData("x=sum(t2m,24h)", "would mean nothing"),
        InlineData("x=sum(tp6,9h)", "never fill"),
        InlineData("r2", "no variable 'd2m'"),
        InlineData("x=maks(t2m,6h)", "'max'"),
        InlineData("x=group(t2m,C)", "no station 'C'"),
        InlineData("t2m=max(t2m,6h)", "already")
    ]
    public void WrongDerivation_IsRefused(string recipe, string word)
    {
        Prepare();
        Refuses($"{Apply} --derive {recipe}", word);
    }

    [Fact]
    public void ClearSky_IsDarkAtNight_AndHighestAtNoon()
    {
        float[] zero = [0];
        var domain = new Domain
        {
            Latitudes = zero,
            Longitudes = zero,
            Elevations = zero,
            Orography = zero,
            Areas = zero,
        };
        float At(int hour) => new Sun(domain).ClearSky(new(2024, 3, 20, hour, 7, 0), TimeSpan.Zero)[0];
        Near.Equal([0, 1098 * MathF.Exp(-0.057f), 0], [At(0), At(12), At(19)], 1);
    }

    private void Prepare()
    {
        IEnumerable<string> rows =
            from station in Enumerable.Range(0, 2)
            from lead in Enumerable.Range(1, 7).Select(step => 6 * step)
            from member in Enumerable.Range(0, 2)
            select $"{"AB"[station]},2024-01-01T00:00Z,{lead},{member},{lead + member},{lead + 2 * station},{lead}\n";
        Write(
            "f.csv",
            "station,reference_time,lead_hours,member,t2m [degC],si10 [m s-1],tp6 [mm]\n" + string.Concat(rows)
        );
        Run("train --method raw --variable t2m,si10,tp6 --forecasts ./f.csv --out ./m.ppm");
    }

    private double Value(string name, string station, int lead, string member)
    {
        int column = Array.FindIndex(File.ReadLines(At("p.csv")).First().Split(','), header =>
            header.StartsWith(name + " ", StringComparison.Ordinal)
        );
        string cell = Rows("p.csv").Single(row => row[0] == station && row[2] == $"{lead}" && row[3] == member)[column];
        return cell == "" ? double.NaN : double.Parse(cell);
    }
}
