namespace PPSuite.Baselines;

/// <summary>
/// Gives each member the observed value of the same rank in the record, by place, season and lead. It corrects the
/// climate, and adds no spread.
/// </summary>
internal sealed class QuantileMapping : IMethod
{
    private const int Seasons = 4;
    private const int FewestCases = 60;
    private const int MostPointsPooled = 200;
    private const int MostPointsInTile = 9;
    private const long MostTables = 200_000;

    public MethodDescription Description { get; } =
        new(
            "quantile-mapping",
            "Each member, or a single run, takes the observed value of the same rank in the record.",
            MethodKind.Point,
            Domains.All
        )
        {
            UsualSeconds = 1,
        };

    public IModel Train(TrainingContext context)
    {
        var places = new Places(context.Setup);
        ILookup<int, int> pointsOf = Enumerable.Range(0, context.Data.Domain.Count).ToLookup(places.Of);
        var tables = new float[checked(context.Data.Leads.Count * (places.Count + 1) * Seasons * QuantileTable.Size)];
        for (int lead = 0; lead < context.Data.Leads.Count; lead++)
        {
            void Fit(int place, int[] points)
            {
                for (int season = 0; season < Seasons; season++)
                {
                    Span<float> table = tables.AsSpan(places.TableAt(lead, place, season), QuantileTable.Size);
                    int fewest = place == places.Count ? 1 : FewestCases;
                    bool isFitted =
                        TryFit(context, lead, points, season, FewestCases, table)
                        || TryFit(context, lead, points, season: null, fewest, table);
                    if (!isFitted)
                    {
                        tables.AsSpan(places.TableAt(lead, places.Count, season), QuantileTable.Size).CopyTo(table);
                    }
                }
            }

            Fit(places.Count, Some([.. Enumerable.Range(0, context.Data.Domain.Count)], MostPointsPooled));
            Parallel.For(0, places.Count, new() { CancellationToken = context.Cancellation }, place =>
                Fit(place, Some([.. pointsOf[place]], MostPointsInTile))
            );
        }

        return new Model(context.Setup, places, tables);
    }

    public IModel Load(ModelSetup setup, Weights weights) => new Model(setup, new(setup), weights["tables"]);

    private static int[] Some(int[] points, int most) =>
        [.. points.Where((_, index) => index % ((points.Length + most - 1) / most) == 0)];

    /// <summary>From 0 up to 4, with a whole number in the middle of each season.</summary>
    private static double SeasonOf(DateTime time)
    {
        const double DaysInYear = 366;
        const int MiddleOfJanuary = 15;
        return (time.DayOfYear - MiddleOfJanuary + DaysInYear) % DaysInYear / DaysInYear * Seasons;
    }

    private static bool TryFit(
        TrainingContext context,
        int lead,
        int[] points,
        int? season,
        int fewest,
        Span<float> table
    )
    {
        // A season reaches two months to either side of its middle.
        const double Reach = 2.0 / 3;
        ITrainingData data = context.Data;
        List<float> forecast = [];
        List<float> observed = [];
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            bool isOutOfSeason =
                Math.Abs(Math.IEEERemainder(SeasonOf(data.Cycles[cycle] + data.Leads[lead]) - season ?? 0, Seasons))
                > Reach;
            if (isOutOfSeason)
            {
                continue;
            }

            foreach (int point in points)
            {
                AddCase(data, cycle, lead, point, forecast, observed);
            }
        }

        if (observed.Count >= fewest)
        {
            QuantileTable.Fit(forecast, observed, table);
        }

        return observed.Count >= fewest;
    }

    private static void AddCase(
        ITrainingData data,
        int cycle,
        int lead,
        int point,
        List<float> forecast,
        List<float> observed
    )
    {
        float truth = data.Truth(cycle, lead)[point];
        int before = forecast.Count;
        for (int member = 0; member < data.Members(0) && !float.IsNaN(truth); member++)
        {
            float value = data.Field(cycle, lead, 0, member)[point];
            if (!float.IsNaN(value))
            {
                forecast.Add(value);
            }
        }

        if (forecast.Count > before)
        {
            observed.Add(truth);
        }
    }

    /// <summary>
    /// Each point has tables of its own or, where those would be too many, each square of a grid. One more place is for
    /// all points.
    /// </summary>
    private sealed class Places(ModelSetup setup)
    {
        private readonly int _side = setup.Domain.IsGrid
            ? (int)Math.Ceiling(Math.Sqrt((double)setup.Domain.Count * setup.Leads.Count / MostTables))
            : 1;

        public int Count => Of(setup.Domain.Count - 1) + 1;

        public int Of(int point)
        {
            (int row, int column) = Math.DivRem(point, setup.Domain.Columns);
            return setup.Domain.Rows == 1
                ? point / (_side * _side)
                : row / _side * ((setup.Domain.Columns + _side - 1) / _side) + column / _side;
        }

        public int TableAt(int lead, int place, int season) =>
            ((lead * (Count + 1) + place) * Seasons + season % Seasons) * QuantileTable.Size;
    }

    private sealed class Model(ModelSetup setup, Places places, float[] tables) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input) => input.EachLead(lead => Predict(input, lead));

        public void Save(Weights weights) => weights.Add("tables", tables);

        private MemberForecast Predict(PredictionInput input, int lead)
        {
            IForecastData data = input.Data;
            int points = data.Domain.Count;
            double season = SeasonOf(data.Cycles[input.Cycle] + data.Leads[lead]);
            var random = new Random(input.Seed + lead);
            var values = new float[data.Members(0) * points];
            for (int member = 0; member < data.Members(0); member++)
            {
                // One draw for the whole field, so that it stays coherent.
                float tie = random.NextSingle();
                ReadOnlySpan<float> raw = data.Field(input.Cycle, lead, 0, member);
                for (int point = 0; point < points; point++)
                {
                    int trained = input.TrainedPoints.Span[point];
                    int place = trained < 0 ? places.Count : places.Of(trained);
                    float earlier = QuantileTable.Map(
                        tables.AsSpan(places.TableAt(input.TrainedLeads[lead], place, (int)season), QuantileTable.Size),
                        raw[point],
                        tie
                    );
                    float later = QuantileTable.Map(
                        tables.AsSpan(
                            places.TableAt(input.TrainedLeads[lead], place, (int)season + 1),
                            QuantileTable.Size
                        ),
                        raw[point],
                        tie
                    );
                    values[member * points + point] = setup.Quantity.Clip(Between(earlier, later, (float)(season % 1)));
                }
            }

            return new(values, data.Members(0));
        }

        /// <summary>A mean of dry and wet would always be wet, so there the nearer season decides.</summary>
        private float Between(float earlier, float later, float share)
        {
            bool isEitherDry = setup.Quantity.HasMassAtLower && Math.Min(earlier, later) <= setup.Quantity.Lower;
            return float.Lerp(earlier, later, isEitherDry ? MathF.Round(share) : share);
        }
    }
}
