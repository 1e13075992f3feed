namespace PPSuite.Cli;

internal sealed class ApplyVerb : Verb
{
    private readonly Option<string> _model, _out;
    private readonly Option<string?> _percentiles, _thresholds, _units, _coupling, _maps, _mapsAt, _variable;
    private readonly Option<int?> _members;
    private readonly Option<bool> _grid, _moments;
    private readonly ForecastOptions _forecasts;
    private readonly Option<string?> _cutOff;
    private readonly TruthOptions _truth;
    private readonly ClimateOptions _climate;
    private readonly MethodOptions _methods;
    private readonly FileOptions _files;

    public ApplyVerb()
        : base("apply", "Calibrate forecasts with a model. With no product option it writes the mean, the spread and the percentiles 10, 50 and 90.",
            "apply --model t2m.ppm --forecasts today/ --percentiles 10,50,90 --thresholds 273.15 --out t2m.nc")
    {
        (_model, _forecasts) = (Add<string>("--model", "A model from `ppsuite train`.", "MODEL.ppm", isRequired: true), new(this, choosesVariable: false));
        _variable = Add<string?>("--variable", "Refuse a model of any other variable.", "V");
        _grid = Add<bool>("--grid", "Apply a model of stations at every point of the input's grid.");
        _members = Add<int?>("--members", "Write members: by default as many as the input has, or 50 from a deterministic run.", "N");
        _members.Arity = ArgumentArity.ZeroOrOne;
        (_percentiles, _thresholds) = (Add<string?>("--percentiles", "Write these percentiles.", "10,50,90"), Add<string?>("--thresholds", "Write the probabilities of exceeding these.", "A,B"));
        (_moments, _units) = (Add<bool>("--moments", "Write the mean and the spread."), Add<string?>("--units", "Of the values and thresholds. GRIB2 keeps its own.", "U"));
        _coupling = AddChoice("--coupling", "What orders members. Default: auto, which follows the raw ensemble.", "auto", "gaussian", "independent");
        (_climate, _out) = (new(this, "to write the Extreme Forecast Index"), Add<string>("--out", "The product to write.", "X.nc|X.grib2|X.csv", isRequired: true));
        _truth = new(this, "Correct the forecast from its recent errors. Give the earlier cycles too, and choose with --from.");
        _cutOff = Add<string?>("--cut-off", "Observations count up to this long after each reference time. Default: 0h.", "TIME");
        _maps = Add<string?>("--maps", "Also write a transformer's attention and sensitivity maps, for the first cycle.", "X.nc");
        (_mapsAt, _methods, _files) = (Add<string?>("--maps-at", "The place whose sensitivity is mapped.", "LAT,LON"), new(this), new(this));
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        (ModelFile model, ForecastRequest forecasts) = (ModelFile.Load(Get(_model)!), _forecasts.Read(options));
        if (Get(_variable) is { } variable && (options.Variables.Parse(variable)?.ToString() ?? variable) != model.Manifest.Variable.Quantity.Name && variable != model.Manifest.Variable.Selector)
        {
            throw new InputException($"{model.Name} is a model of {model.Manifest.Variable.Quantity.Name}, not of {variable}. Give the right model, or train one.");
        }

        if (Get(_grid) && forecasts.Target is not null)
        {
            throw new InputException("--grid and --stations both say where to forecast. Pass one of them.");
        }

        var product = new ProductRequest(Outputs.Checked(Get(_out)!, [.. forecasts.Files, .. _truth.Read(options)?.Files ?? [], Get(_model)!]))
        {
            Members = !Has(_members) ? null : Get(_members) is not { } count ? ProductRequest.AsInput
                : count is >= 1 and <= Limits.Members ? count : throw new InputException($"--members {count} is not from 1 to {Limits.Members:N0}."),
            Percentiles = Values.Numbers(_percentiles.Name, Get(_percentiles)),
            Thresholds = Values.Numbers(_thresholds.Name, Get(_thresholds)),
            Moments = Get(_moments),
            ExtremeIndex = _climate.Read() is not null,
            Units = Get(_units),
            Coupling = Enum.Parse<Coupling>(Get(_coupling) ?? "auto", ignoreCase: true),
        };
        var request = new ApplyRequest(model, forecasts, [product])
        {
            OnGrid = Get(_grid),
            Device = _methods.Device(session.Reporter),
            Climate = _climate.Read(),
            Recent = _truth.Read(options) is { } observations ? new(observations, null, Durations.Parse(Get(_cutOff) ?? "0h"))
                : Has(_cutOff) ? throw new InputException("--cut-off is for observations. Pass --observations too.") : null,
        };
        PluginCatalog plugins = _methods.Plugins;
        if (Get(_maps) is { } maps)
        {
            Position? place = Values.Numbers(_mapsAt.Name, Get(_mapsAt)) switch { [] => null, [var north, var east] => new(north, east), _ => throw new InputException("--maps-at takes a latitude and a longitude, as in 53.5,10.") };
            MapWriter.Write(request, plugins, session.Reporter, place, Outputs.Checked(maps, forecasts.Files));
        }

        new Applier(plugins, session.Reporter, session.Cancellation).Apply(request);
        session.Reporter.Info($"Wrote {product.Path}.");
        return Program.Done;
    }
}
