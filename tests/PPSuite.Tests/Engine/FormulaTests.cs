using CsCheck;
using PPSuite.Engine.Formulas;

namespace PPSuite.Tests;

public class FormulaTests
{
    private const double Freezing = 273.15;

    private static readonly (string, double)[] Weather =
    [
        ("t2m", Freezing + 5),
        ("d2m", Freezing + 2),
        ("si10", 10),
        ("tp1", 3),
        ("tcc", 0.5),
        ("vis", 4000),
        ("wdir10", 90),
        ("wind-speed", 7),
    ];

    private static readonly string[] Words =
    [
        .. "t2m tp1 si10 tcc ptype snow day UTC 24h 1h 1 0 -. .5 e9 1e999 degC m/s mm % K".Split(' '),
        .. "( ( ) ) , , = == < >= + - * / ^ \" é \0 and or not".Split(' '),
        .. "max( if( hours( value( group( area( change( region_mean( sqrt( sum(".Split(' '),
        " ",
        " ",
    ];

    [Theory]
    [InlineData("tcc + 2 * 3 - 4 / 8", 6)]
    [InlineData("(tcc + 2) * 3", 7.5)]
    [InlineData("-tcc^2 + 2^-1", 0.25)]
    [InlineData("tcc - 1 - 1", -1.5)]
    [InlineData("if(si10 > 19 kt and not tcc > 60 %, 1, 2) + tcc", 1.5)]
    [InlineData("si10 > 20 m/s or tcc > 0 and tcc > 1", 0)]
    [InlineData("si10 >= 36 km/h", 1)]
    [InlineData("si10 > 10 m s-1", 0)]
    [InlineData("t2m <= 41 degF", 1)]
    [InlineData("t2m < 5°C", 0)]
    [InlineData("t2m > -5 degC", 1)]
    [InlineData("t2m - d2m < 4 degC", 1)]
    [InlineData("t2m - d2m < 5 degF", 0)]
    [InlineData("t2m - 4 K < d2m", 1)]
    [InlineData("t2m + 2 degC", Freezing + 7)]
    [InlineData("(t2m + d2m) / 2 == 3.5 degC", 1)]
    [InlineData("max(18 degC - t2m, 0)", 13)]
    [InlineData("t2m - 6.5 degC/km * elevation", Freezing + 5 - 9.75)]
    [InlineData("value(t2m, degF)", 41)]
    [InlineData("tp1 / 30min > 5 mm/h", 1)]
    [InlineData("10 mm/tp1", 10 / 3.0)]
    [InlineData("tp1 / vis", 7.5e-7)]
    [InlineData("si10 * 2h > 71 km", 1)]
    [InlineData("sqrt(si10 * si10) + hypot(3 m/s, 4 m/s)", 15)]
    [InlineData("clip(vis, 1 km, 2 km)", 2000)]
    [InlineData("sin(wdir10) + round(2.5) + log(exp(tcc))", 4.5)]
    [InlineData("tcc < 0 and log(-tcc) > 1", 0)]
    [InlineData("area(wind-speed)", 7)]
    [InlineData("group(2t, A)", Freezing + 5)]
    [InlineData("tcc>.4AND tcc<+6E-1", 1)]
    public void Formula_HasItsValue(string formula, double expected) =>
        Assert.Equal(expected, Formulas.Value(formula, Weather), 1e-5 * Math.Abs(expected));

    [Theory]
    [InlineData("t2m - d2m", "delta_K")]
    [InlineData("0.7 * t2m + 0.3 * d2m", "K")]
    [InlineData("tp1 / 1h", "mm h-1")]
    [InlineData("si10^2", "m2 s-2")]
    [InlineData("hours(tp1 > 0, 1h)", "h")]
    [InlineData("change(t2m, 1h)", "delta_K")]
    public void Result_HasItsUnits(string formula, string units) =>
        Assert.Equal(
            units,
            Formulas.Bound(formula, 2, "t2m", "d2m", "tp1", "si10").Layout.Variables[^1].Quantity.Units
        );

    [Theory]
    [InlineData("t2m < 5 m/s", "<", "a temperature does not go with a value in m s-1")]
    [InlineData("tp1 + si10", "+", "does not go with")]
    [InlineData("t2m + 2", "t2m", "as in 2 degC")]
    [InlineData("t2m - 5 degC < d2m", "<", "a step up or down as 5 K")]
    [InlineData("t2m * 2", "*", "neither a temperature nor a difference")]
    [InlineData("t2m / 1 degC", "/", "value(t2m, degC)")]
    [InlineData("t2m < 0", "t2m", "no possible 2 m temperature")]
    [InlineData("exp(t2m)", "exp", "a plain number is needed")]
    [InlineData("tcc + tpp1", "tpp1", "Did you mean 'tp1'")]
    [InlineData("tcc * 2 si10", "2", "is no unit")]
    [InlineData("0 < tcc < 1", "< 1", "a < x and x < b")]
    [InlineData("tcc and tcc", "and", "a condition is needed")]
    [InlineData("1 + maks(tcc, 1)", "maks", "Did you mean 'max'")]
    [InlineData("hours(t2m, 1h)", "hours", "a condition is needed")]
    [InlineData("ptype == hail", "hail", "freezing_rain")]
    [InlineData("region_mean(t2m)", "region", "--regions")]
    [InlineData("1 + 2", "+", "no variable in it")]
    [InlineData("tcc = 1", "= 1", "Compare with")]
    [InlineData("tcc > 0 && tcc < 1", "&&", "the words and, or and not")]
    [InlineData("tcc > * 1", "* 1", "a number, a variable or '(' is expected")]
    [InlineData("(tcc > 1", "", "')' is expected")]
    public void Mistake_HasACaretUnderIt(string formula, string under, string words)
    {
        string[] lines = Assert.Throws<InputException>(() => Formulas.Value(formula, Weather)).Message.Split('\n');
        Assert.Contains(words, lines[0]);
        Assert.Equal($"    x={formula}", lines[1]);
        Assert.StartsWith(under, (lines[1] + " ")[lines[2].IndexOf('^')..]);
    }

    [Theory]
    [
        InlineData("frost", 6),
        InlineData("frost=t2m=0", 10),
        InlineData("a=t2m<0 && si10<2", 9),
        InlineData("a=t2m<0 and", 12)
    ]
    public void WrongEvent_GetsItsPosition(string text, int position) =>
        Assert.Contains(
            $"character {position}:",
            Assert.Throws<InputException>(() => FormulaText.ParseEvent(text, "")).Message
        );

    [Fact]
    public void Limits_AreRefused_AndWhatIsWithinThemWorks()
    {
        static string Nested(int depth) => new string('(', depth) + "tcc" + new string(')', depth);
        static string Chained(int count, string link) => string.Concat(Enumerable.Repeat(link, count)) + "tcc";
        static string Refusal(string formula) =>
            Assert.Throws<InputException>(() => Formulas.Value(formula, Weather)).Message;

        Assert.Equal(0.5, Formulas.Value(Nested(FormulaText.MostBrackets), Weather));
        Assert.Equal(500.5, Formulas.Value(Chained(FormulaText.MostOperations, "tcc+"), Weather));
        Assert.Contains("32 deep", Refusal(Nested(5000)));
        Assert.Contains("1,000 operations", Refusal(Chained(4000, "tcc+")));
        Assert.Contains("1,000 operations", Refusal(Chained(19_000, "-")));
        Assert.Contains("may have 20,000", Refusal(Chained(30_000, "-")));
    }

    [Fact]
    public void AnyText_IsAFormulaOrAMessage() =>
        Gen.Int[0, Words.Length - 1]
            .Select(index => Words[index])
            .Array[0, 9]
            .Check(6000, words =>
            {
                Exception error = Record.Exception(() => Formulas.Value(string.Concat(words), Weather));
                Assert.True(error is null or InputException, $"{string.Concat(words)}: {error}");
            });

    [Fact]
    public void RandomFormulas_AgreeWithAPlainEvaluation()
    {
        var random = new Random(1);
        for (int round = 0; round < 500; round++)
        {
            double a = (float)(4 * random.NextDouble() - 2);
            double b = (float)(4 * random.NextDouble() - 2);
            (string text, double value, _) = RandomNumber(random, a, b, depth: 4);
            float actual = Formulas.Value($"a + ({text})", ("a", a), ("b", b));
            Assert.True(
                Math.Abs(a + value - actual) <= 1e-5 * (1 + Math.Abs(value)),
                $"{text} is {value}, and not {actual - a}"
            );
        }
    }

    [Fact]
    public void OverTime_CountsHoursSpellsAndChanges()
    {
        (string, double[]) gusts = ("si10", [25, 25, 5, 25, 25, 25, 5, double.NaN]);
        const float None = float.NaN;
        Assert.Equal([None, None, None, None, None, 5, 4, None], Formulas.Series("hours(si10 > 20 m/s, 6h)", gusts));
        Assert.Equal([None, None, None, None, 2, 3, 3, None], Formulas.Series("spell(si10 > 20 m/s, 5h)", gusts));
        Assert.Equal([None, None, 0, 0, 0, 1, 0, None], Formulas.Series("hours(si10 > 20, 3h) >= 3", gusts));
        Assert.Equal([None, 1, 0, 0, 1, 1, 0, None], Formulas.Series("all(si10 > 20 m/s, 2h)", gusts));
        Assert.Equal([None, None, -20, 0, 20, 0, -20, None], Formulas.Series("change(si10, 2h)", gusts));
        Assert.Equal([None, 6, 10], Formulas.Series("sum(2 * tp1, 2h)", ("tp1", [1, 2, 3])));
    }

    /// <summary>
    /// A formula with no more brackets than it needs, its value, and how tightly its last operator binds.
    /// </summary>
    private static (string Text, double Value, int Binding) RandomNumber(Random random, double a, double b, int depth)
    {
        (string Text, double Value) Part(int binding)
        {
            (string text, double value, int own) = RandomNumber(random, a, b, depth - 1);
            return (own < binding ? $"({text})" : text, value);
        }

        int choice = random.Next(depth == 0 ? 3 : 11);
        double constant = random.Next(1, 40) / 8.0;
        if (choice < 3)
        {
            return new[] { ("a", a, 9), ("b", b, 9), ($"{constant}", constant, 9) }[choice];
        }

        (string left, double x) = Part(
            choice switch
            {
                5 or 6 or 7 => 2,
                8 => 9,
                _ => 1,
            }
        );
        (string right, double y) = Part(choice == 5 ? 3 : 2);
        bool holds = !((float)x > (float)y) || (a > 0 && b > 0);
        return choice switch
        {
            3 => ($"{left} + {right}", x + y, 1),
            4 => ($"{left} - {right}", x - y, 1),
            5 => ($"{left} * {right}", x * y, 2),
            6 => ($"{left} / (1 + abs({right}))", x / (1 + Math.Abs(y)), 2),
            7 => ($"-{left}", -x, 2),
            8 => ($"{left}^2", x * x, 4),
            9 => ($"min({left}, {right}, {constant})", Math.Min(Math.Min(x, y), constant), 9),
            _ => ($"if(not {left} > {right} or a > 0 and b > 0, {left}, {constant})", holds ? x : constant, 9),
        };
    }
}
