using System.Numerics.Tensors;
using PPSuite.Engine.Support;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// Finds stations whose errors leave both their own past and their neighbours' errors, and finds when they return. A
/// shift that the neighbours share is weather, or the model's, and is no fault.
/// </summary>
internal sealed class StationWatch
{
    /// <summary>A fault that began this early in the days given cannot be found again, for want of a past.</summary>
    public static readonly TimeSpan RunIn = TimeSpan.FromDays(12);

    private const int NeighboursAsked = 8;
    private const int DaysRemembered = 20;
    private const int FewestDays = 5;
    private const int DaysToRecover = 2;

    // In robust deviations of a station's daily departure. It is a fault on two days running, or on one at twice that.
    private const double TooFar = 4;

    // The errors of a speed grow with it, and a gale on one summit is no fault.
    private const double ShareOfSpeed = 0.7;

    // Degrees Fahrenheit taken for Celsius are at least this far off, down to -20 °C.
    private const double LeastFahrenheitError = 15;

    private readonly Quantity _quantity;
    private readonly int[][] _neighbours;
    private readonly Watched[] _stations;

    private StationWatch(Quantity quantity, Domain domain)
    {
        _quantity = quantity;
        _neighbours = Neighbours.Nearest(domain, NeighboursAsked);
        _stations = [.. domain.StationIds!.Select(id => new Watched(id))];
    }

    /// <summary>The least departure that is too far, however steady a station usually is.</summary>
    private double LeastLimitAt(double expected) =>
        _quantity.Units switch
        {
            "K" => 4,
            "m s-1" => Math.Max(4, ShareOfSpeed * Math.Abs(expected)),
            "Pa" => 300,
            _ => 0,
        };

    /// <paramref name="lasting"/> are faults that began before the days, or too early in them. They are among those
    /// returned.
    public static StationFault[] Faults(
        Quantity quantity,
        Domain domain,
        IEnumerable<DailyErrors> days,
        IEnumerable<StationFault> lasting
    )
    {
        if (domain.IsGrid || !Checks(quantity))
        {
            return [];
        }

        var watch = new StationWatch(quantity, domain);
        foreach (StationFault fault in lasting)
        {
            Array.Find(watch._stations, station => station.Id == fault.Station)?.Fault = fault;
        }

        foreach (DailyErrors day in days)
        {
            watch.Take(day);
        }

        return
        [
            .. watch._stations.SelectMany(station => station.Ended).OrderBy(fault => fault.To),
            .. watch._stations.Select(station => station.Fault).OfType<StationFault>(),
        ];
    }

    /// <summary>Showers fall at one station alone, and a variable with two bounds piles up at them.</summary>
    public static bool Checks(Quantity quantity) =>
        !quantity.HasMassAtLower && quantity.Upper is null && !IsLocalByNature(quantity);

    /// <summary>Fog and cloud come to one station alone.</summary>
    private static bool IsLocalByNature(Quantity quantity) =>
        VariableTable.BuiltIn.Parse(quantity.Name)?.Variable is { LogRange.Length: > 0 } or { FollowsSun: true };

    private void Take(DailyErrors day)
    {
        double[] anomalies = [.. _stations.Select((station, point) => day.Errors[point] - station.UsualError)];
        double[] trusted =
        [
            .. _stations.Select((station, point) => station.Fault is null ? anomalies[point] : double.NaN),
        ];
        Parallel.For(0, _stations.Length, point => Take(day, point, trusted));
    }

    private void Take(DailyErrors day, int point, double[] trusted)
    {
        Watched station = _stations[point];
        if (float.IsNaN(day.Errors[point]))
        {
            return;
        }

        double shared = SharedAnomaly(trusted, point);
        if (station.Fault is { } fault && day.End > fault.From)
        {
            WatchForRecovery(station, fault, day, day.Errors[point] - fault.UsualError, shared);
        }
        else if (LooksLikeFahrenheit(day, point, station))
        {
            station.Fault = new(
                station.Id,
                day.Start.AddDays(-1),
                day.Errors[point],
                UsualError: 0,
                LeastFahrenheitError
            )
            {
                LooksLikeFahrenheit = true,
            };
        }
        else
        {
            WatchForDeparture(station, day, point, shared);
        }
    }

    /// <summary>
    /// NaN where no other station can say. A station with no position has all the others as neighbours.
    /// </summary>
    private double SharedAnomaly(double[] anomalies, int point)
    {
        int[] neighbours = _neighbours[point];
        if (neighbours.Length == 0)
        {
            return Robust.Median(anomalies.Where((_, other) => other != point));
        }

        Span<double> theirs = stackalloc double[neighbours.Length];
        for (int rank = 0; rank < neighbours.Length; rank++)
        {
            theirs[rank] = anomalies[neighbours[rank]];
        }

        return Robust.MedianOf(theirs);
    }

    private bool LooksLikeFahrenheit(DailyErrors day, int point, Watched station)
    {
        const double Freezing = 273.15;
        double error = day.Errors[point];
        bool isNotFarAbove =
            _quantity.Units != "K"
            || error < LeastFahrenheitError
            || error - station.UsualError < LeastFahrenheitError / 2;
        if (isNotFarAbove)
        {
            return false;
        }

        double reported = day.Observations[point];
        double converted = Freezing + (reported - Freezing - 32) / 1.8;
        return Math.Abs(converted - (reported - error)) < error / 3;
    }

    private void WatchForDeparture(Watched station, DailyErrors day, int point, double shared)
    {
        double error = day.Errors[point];
        double anomaly = error - station.UsualError;
        double departure = anomaly - shared;
        double expected = day.Observations[point] - anomaly;
        double limit = Math.Max(TooFar * station.Deviation, LeastLimitAt(expected));

        // Its own errors must have moved too, or it may be the only one that is right.
        bool isOdd = limit > 0 && Math.Abs(departure) > limit && Math.Abs(anomaly) > limit;
        if (!isOdd)
        {
            station.OddDay = null;
            station.Remember(error, departure);
            return;
        }

        bool isSecondDay = station.OddDay is { } before && Math.Sign(before.Departure) == Math.Sign(departure);
        if (isSecondDay || Math.Abs(departure) > 2 * limit)
        {
            DateTime first = station.OddDay?.Start ?? day.Start;
            station.Fault = new(station.Id, first.AddDays(-1), departure, station.UsualError, limit);
            station.OddDay = null;
            return;
        }

        station.OddDay = (day.Start, departure);
    }

    private static void WatchForRecovery(
        Watched station,
        StationFault fault,
        DailyErrors day,
        double anomaly,
        double shared
    )
    {
        bool isSound = Math.Abs(anomaly) < fault.Limit / 2 || Math.Abs(anomaly - shared) < fault.Limit / 2;
        station.SoundDays = isSound ? station.SoundDays + 1 : 0;
        if (station.SoundDays == DaysToRecover)
        {
            station.Ended.Add(fault with { To = day.Start });
            station.Fault = null;
            station.SoundDays = 0;
        }
    }

    /// <summary>What is known of one station. Its bias and deviation are NaN until it has a past.</summary>
    private sealed class Watched(string id)
    {
        // The last days, in a ring.
        private readonly double[] _errors = new double[DaysRemembered];
        private readonly double[] _departures = new double[DaysRemembered];
        private int _days;

        public string Id => id;

        public double UsualError { get; private set; } = double.NaN;

        public double Deviation { get; private set; } = double.NaN;

        public StationFault? Fault { get; set; }

        public List<StationFault> Ended { get; } = [];

        public (DateTime Start, double Departure)? OddDay { get; set; }

        public int SoundDays { get; set; }

        public void Remember(double error, double departure)
        {
            _errors[_days % DaysRemembered] = error;
            _departures[_days % DaysRemembered] = departure;
            int known = Math.Min(++_days, DaysRemembered);
            if (known < FewestDays)
            {
                return;
            }

            Span<double> errors = stackalloc double[known];
            _errors.AsSpan(0, known).CopyTo(errors);
            UsualError = Robust.MedianOf(errors);

            // Until there are enough departures, the errors' own scatter stands in. It is the larger.
            Span<double> scatter = stackalloc double[known];
            _departures.AsSpan(0, known).CopyTo(scatter);
            if (known - scatter.Count(double.NaN) < FewestDays)
            {
                TensorPrimitives.Subtract(_errors.AsSpan(0, known), UsualError, scatter);
            }

            Deviation = Robust.DeviationOf(scatter);
        }
    }
}
