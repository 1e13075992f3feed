using PPSuite.Cli.Terminal;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Options;

/// <summary>
/// The options that choose forecasts. With <c>choosesVariable</c> they also name the variable and its sampling, which a
/// model otherwise fixes.
/// </summary>
internal sealed class ForecastOptions(
    Verb verb,
    bool choosesVariable,
    bool takesSources = false,
    bool choosesCycles = true,
    bool needsVariable = true
)
{
    private readonly Option<string[]> _files = verb.AddInput<string[]>(
        "--forecasts",
        "GRIB, NetCDF, Zarr or tables: files, folders or globs.",
        "F...",
        isRequired: !takesSources
    );

    private readonly SourceOptions? _sources = takesSources ? new(verb, isTraining: choosesVariable) : null;
    private readonly Option<string>? _variable = choosesVariable
        ? verb.Add<string>(
            "--variable",
            "One or several, such as t2m, tp24 or t850. `ppsuite inspect` shows the names in a file.",
            "V[,V]",
            isRequired: needsVariable
        )
        : null;
    private readonly Option<string?> _stations = verb.AddInput<string?>("--stations", "A station list.", "TABLE");
    private readonly Option<string?>? _from = choosesCycles
        ? verb.Add<string?>("--from", "The first reference time.", "T")
        : null;
    private readonly Option<string?>? _to = choosesCycles
        ? verb.Add<string?>("--to", "The last reference time. A date means that whole day.", "T")
        : null;
    private readonly SamplingOptions? _sampling = choosesVariable ? new(verb) : null;
    private readonly Option<int?> _gridNumber = verb.Add<int?>(
        "--grid-number",
        "Which grid to use where the files have several.",
        "N"
    );
    private readonly Option<string[]> _units = verb.Add<string[]>(
        "--forecast-units",
        "The true units, where the file's are missing or wrong.",
        "[V=]UNITS"
    );

    public ForecastRequest Read(ReadOptions options)
    {
        // --time-zone is for tables of observations. Reference times are UTC.
        ReadOptions own = options with
        {
            GridNumber = verb.Get(_gridNumber),
            Units = Values.Pairs(_units.Name, verb.Get(_units), bareKey: ""),
            TimeZone = null,
        };
        var request = new ForecastRequest(
            verb.Get(_files) ?? [],
            _variable is null ? "" : verb.Get(_variable) ?? "",
            own
        )
        {
            Target = verb.Get(_stations) is { } path ? StationTable.Read(path, options) : null,
            From = _from is null ? null : Values.Time(_from.Name, verb.Get(_from)),
            To = _to is null ? null : Values.Time(_to.Name, verb.Get(_to), isEnd: true),
            Sampling = _sampling?.Read() ?? new(),
        };
        return _sources?.AddTo(request) ?? request;
    }

    private sealed class SamplingOptions(Verb verb)
    {
        private readonly Option<string?> _interpolation = verb.AddChoice(
            "--interpolation",
            "From a grid to stations. Default: nearest.",
            "nearest",
            "bilinear"
        );
        private readonly Option<bool> _prefersLand = verb.Add<bool>(
            "--prefer-land",
            "Pass over sea points around a station. Needs lsm among the forecasts."
        );
        private readonly Option<bool> _matchesHeight = verb.Add<bool>(
            "--match-height",
            "Take the neighbour closest in height. Needs orog among the forecasts."
        );
        private readonly Option<double> _lapseRate = verb.Add<double>(
            "--lapse-rate",
            "Correct temperatures for height, such as 6.5. Needs orog among the forecasts.",
            "K_PER_KM"
        );

        public Sampling Read()
        {
            double rate = verb.Get(_lapseRate);
            if (!Sampling.IsLapseRate(rate))
            {
                throw new InputException(
                    $"--lapse-rate {rate} is not a fall of 1 to 15 K per km. The standard one is 6.5."
                );
            }

            return new()
            {
                Interpolation = verb.Get(_interpolation) == "bilinear" ? Interpolation.Bilinear : Interpolation.Nearest,
                PrefersLand = verb.Get(_prefersLand),
                MatchesHeight = verb.Get(_matchesHeight),
                LapseRate = rate,
            };
        }
    }
}
