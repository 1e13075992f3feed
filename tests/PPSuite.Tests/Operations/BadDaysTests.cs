namespace PPSuite.Tests;

/// <summary>The rule of <c>status</c>, under faults that come at random and overlap.</summary>
[Trait(Slow.Key, Slow.Value)]
public class BadDaysTests : DutySite
{
    private const int Cycles = 200;
    private const int DaysOfCatchUp = 3;

    // The largest error of a sound product's mean at a station, which is half of what the faults add.
    private const double MostBias = 5;

    private readonly Random _random = new(15);
    private readonly Dictionary<Fault, int> _endOf = [];
    private readonly HashSet<int> _judged = [];
    private readonly HashSet<string> _seen = [];
    private int _today;

    [Fact]
    public void EachDueProduct_IsRightAndDelivered_OrStatusSaysWhyNot()
    {
        Train();
        Fault[] faults = Faults();
        Sensor = Spoiled;
        int contentDays = 0;
        for (_today = FirstDay; _today < FirstDay + Cycles; _today++)
        {
            foreach (
                Fault ended in _endOf
                    .Where(each => each.Value == _today)
                    .Select(each => each.Key)
                    .OrderBy(fault => fault.Name != "ledger")
                    .ToArray()
            )
            {
                ended.Mend?.Invoke();
                _endOf.Remove(ended);
            }

            // Each kind comes in turn, so that none is missed, and others join it by chance.
            Fault next = faults.FirstOrDefault(fault => !_seen.Contains(fault.Name))
                ?? faults[_random.Next(faults.Length)];
            bool begins = _random.NextDouble() < 0.22 && !Has(next.Name) && !Has("ledger");
            if (begins)
            {
                _endOf[next] = _today + _random.Next(1, 5);
                _seen.Add(next.Name);
            }

            SetClock(_today + 0.35);
            Arrive(_today, Has("shifted") ? 6 : 0, Has("flat") ? _ => 273.15f : null);
            if (begins)
            {
                next.Begin?.Invoke();
            }

            Tick(_today);
            if (_today % 14 == 0)
            {
                Try($"models train {Config}");
            }

            contentDays += Judge() ? 1 : 0;
        }

        // A status that always complained would keep the rule too.
        Assert.InRange(contentDays, Cycles / 4, Cycles - 20);
        Assert.Equal(faults.Length, _seen.Count);
    }

    private bool Has(string fault) => _endOf.Keys.Any(each => each.Name == fault);

    private double Spoiled(string station, double celsius)
    {
        double read = Has("warm") && station == Warm ? celsius + 10 : celsius;
        if (Has("silence"))
        {
            return double.NaN;
        }

        return Has("fahrenheit") ? 32 + 1.8 * read : read;
    }

    private Fault[] Faults()
    {
        void Repair() => Try($"repair {Config}");
        string Archived(string pattern) => At($"state/archive/p/{string.Format(null, pattern, Day(_today - 6))}");
        void Spoil(string path, Func<byte[], byte[]> change)
        {
            if (File.Exists(path))
            {
                File.WriteAllBytes(path, change(File.ReadAllBytes(path)));
            }
        }

        return
        [
            new("delivery", () => Write("fail", ""), () => File.Delete(At("fail"))),
            new("reprocess", () => Try($"reprocess {Config} --from {Cycle(_today)} --to {Cycle(_today)}")),
            new("cut resend", () => Spoil(Input(_today - 1), bytes => bytes[..5000])),
            new("shifted"),
            new("flat"),
            new("variable", () => Edit("variable: t2m", "variable: d2m"), () => Edit("variable: d2m", "variable: t2m")),
            new("raw", () => Edit("method: emos", "method: raw"), () => Edit("method: raw", "method: emos")),
            new("warm"),
            new("fahrenheit"),
            new("silence"),
            new(
                "ledger",
                () => Spoil(At("state/ledger.sqlite"), bytes => _random.Next(2) == 0 ? [] : bytes[100..]),
                Repair
            ),
            new("record", () => Spoil(Archived("cycles/{0:yyyyMMddHHmm}.json"), _ => []), Repair),
            new(
                "forecast",
                () => Spoil(Archived("forecasts/{0:yyyyMM}/{0:yyyyMMddHHmm}.t2m.nc"), bytes => bytes[..999]),
                Repair
            ),
            new("table", () => Spoil(Archived("observations/{0:yyyyMMdd}.t2m.csv"), bytes => [.. bytes, 0, 0]), Repair),
            new("clock", () => Tick(_today + 365)),
            new("moved", TickElsewhere),
            new("hold", () => Run($"hold {Config}"), () => Try($"release {Config}")),
        ];
    }

    private void TickElsewhere()
    {
        Directory.Move(Folder, Folder + "-moved");
        Environment.SetEnvironmentVariable("PPSUITE_CLOCK", Folder + "-moved/clock");
        Try($"run --config {Folder}-moved/suite.yaml --cycle due");
        Directory.Move(Folder + "-moved", Folder);
        Environment.SetEnvironmentVariable("PPSUITE_CLOCK", At("clock"));
    }

    /// <returns>True where status is content.</returns>
    private bool Judge()
    {
        Outcome status = Try($"status {Config}");
        string said = status.Errors + status.Output.Split("\n\n")[0];
        string story = $"Day {_today}, with {string.Join(", ", _endOf.Keys.Select(fault => fault.Name))}:\n{said}";
        for (int day = Math.Max(_today - DaysOfCatchUp + 1, FirstDay); day <= _today; day++)
        {
            if (!IsRightAndDelivered(day))
            {
                bool isNamed = said.Contains(Cycle(day)) || (Has("ledger") && said.Contains("ppsuite repair"));
                Assert.True(status.Code == 1 && isNamed, $"{Cycle(day)} is not as it should be. {story}");
            }
        }

        if (Has("raw") && !Has("ledger") && !Has("hold"))
        {
            Assert.Contains((string)RunOf(_today)["method"], new[] { "raw", null });
        }

        return status.Code == 0;
    }

    private bool IsRightAndDelivered(int day)
    {
        string sent = At($"sent/{Path.GetFileName(ProductOf(day))}");
        if (!File.Exists(sent) || File.ReadAllText(sent) != File.ReadAllText(ProductOf(day)))
        {
            return false;
        }

        // It is of the variable that was asked for when it first appeared.
        bool isDewPoint = File.ReadLines(sent).First().Contains("d2m");
        if (_judged.Add(day) && isDewPoint != Has("variable"))
        {
            return false;
        }

        double offset = isDewPoint ? -20 : 0;
        return Math.Abs(Bias(day) - offset) < MostBias && Math.Abs(Bias(day, Warm) - offset) < MostBias;
    }

    private sealed record Fault(string Name, Action Begin = null, Action Mend = null);
}
