using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sharding;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Verbs;

internal sealed class ApplyVerb : Verb
{
    private readonly Option<string> _model;
    private readonly Printout _out;
    private readonly ProductOptions _product;
    private readonly Option<string?> _maps;
    private readonly Option<string?> _mapsAt;
    private readonly Option<string?> _variable;

    private readonly PointOptions _points;

    private readonly ForecastOptions _forecasts;
    private readonly RecentOptions _recent;
    private readonly CapacityOption _capacity;
    private readonly ClimateOptions _climate;
    private readonly MethodOptions _methods;
    private readonly ReadingOptions _files;

    private readonly Option<bool> _dryRun;

    /// <summary>Those that can change the product.</summary>
    private readonly Option[] _ofProduct;
    private readonly ShardOptions _shards;

    public ApplyVerb()
        : base(
            "apply",
            "Calibrate forecasts with a model. "
                + "With no product option it writes the mean, the spread and the percentiles 10, 50 and 90.",
            "apply --model t2m.ppm --forecasts today/ --percentiles 10,50,90 --thresholds 273.15 --out t2m.nc"
        )
    {
        _model = AddInput<string>("--model", "A model from `ppsuite train`.", "MODEL.ppm", isRequired: true);
        _forecasts = new(this, choosesVariable: false, takesSources: true);
        _variable = Add<string?>("--variable", "Write only these, and refuse a model that lacks one.", "A,B");
        _points = new(this);
        _capacity = new(this, "Each site's capacity, in place of the table that a target was trained with.");
        _product = new(this);
        Reads(() => [.. _product.NamedFiles, .. _points.NamedFiles]);
        _climate = new(this, "to write the Extreme Forecast Index");
        _out = AddOut(
            "The product or picture to write: .nc, .grib2, .csv, .parquet, .zarr, .tif, .json, .geojson, "
                + ".svg or .html.",
            "FILE"
        );

        _recent = new(
            this,
            "Correct the forecast from its recent errors. Give the earlier cycles too, and choose with --from."
        );

        _maps = AddOutput<string?>(
            "--maps",
            "Also write a transformer's attention and sensitivity maps, for the first cycle.",
            "X.nc"
        );
        _mapsAt = Add<string?>("--maps-at", "The place whose sensitivity is mapped.", "LAT,LON");
        _dryRun = Add<bool>(
            "--dry-run",
            "Only check that the product can be made, and give the warnings that are known by then."
        );
        _methods = new(this);
        _files = new(this);
        _ofProduct = [.. Command.Options.Where(option => option.Name != "--device")];
        _shards = new(
            this,
            "Only make the Ith of N shares of one cycle's leads. The command without it then joins them."
        );
    }

    protected override bool IsDryRun => Get(_dryRun);

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        Model model = Model.Load(Get(_model)!);
        ModelSet models = model.Models;
        if (_capacity.IsGiven && models.Cells.All(cell => cell.File.Manifest.GuessedFrom is null))
        {
            throw new InputException($"--capacity is for a target, and {models.File.Name} has none. Leave it out.");
        }

        ForecastRequest forecasts = _capacity.AddTo(_forecasts.Read(options), models.Variables);
        string[] variables = ReadVariables(models, forecasts);
        ForecastOrder order = model.OrderFor(forecasts, _methods.Device) with { Variables = variables };
        order = _recent.AddTo(order, options);
        ProductSpec product = _points.AddTo(_product.Read(_out.Path), forecasts.Target) with
        {
            Climate = _climate.Read(),
        };

        PluginCatalog plugins = _methods.Plugins;

        Shard? shard = _shards.Read();
        if (Get(_maps) is { } maps && !IsDryRun && shard is null)
        {
            MapWriter.Write(order, product.Points, plugins, session.Reporter, ReadMapPlace(), maps);
        }

        ShardedCycle? cycle = PlanShards(order, product, plugins, session);
        if (shard is not null && !IsDryRun)
        {
            cycle!.Make(shard);
            return ExitCode.Done;
        }

        if (IsDryRun || cycle is null)
        {
            Model.Forecast(order, product, plugins, session.Reporter, IsDryRun, session.Cancellation);
        }
        else
        {
            _shards.Submit(session, cycle.Leads);
            cycle.Join();
            _shards.DeleteFolder();
        }

        if (IsDryRun)
        {
            session.Reporter.Info($"{product.Path} can be made. Nothing was written.");
        }
        else
        {
            _out.SayWritten(session.Reporter);
        }

        return ExitCode.Done;
    }

    /// <summary>Null where none are asked for, and none of this very product are waiting.</summary>
    private ShardedCycle? PlanShards(ForecastOrder order, ProductSpec product, PluginCatalog plugins, Session session)
    {
        bool areAskedFor = _shards.IsOnSlurm || _shards.Read() is not null;
        if (!areAskedFor && !Directory.Exists(ShardFolder.PathOf(product.Path)))
        {
            return null;
        }

        var folder = new ShardFolder(
            product.Path,
            IdentityOf(_ofProduct, InputPatterns, plugins.Entries.Select(entry => entry.Build))
        );
        if (!areAskedFor && folder.CountThere() is null)
        {
            session.Reporter.Info($"{folder} has no shards of this very input and these options, so none are used.");
            return null;
        }

        return new(order, product, folder, plugins, session.Reporter, session.Cancellation);
    }

    private string[] ReadVariables(ModelSet models, ForecastRequest forecasts)
    {
        if (Get(_variable) is not { } asked)
        {
            return models.Variables;
        }

        return
        [
            .. (forecasts with { Variable = asked })
                .Variables.Select(text => models.Require(text, forecasts.Options.Variables))
                .Distinct(),
        ];
    }

    private Position? ReadMapPlace() =>
        Values.Numbers(_mapsAt.Name, Get(_mapsAt)) switch
        {
            [] => null,
            [var north, var east] => new(north, east),
            _ => throw new InputException("--maps-at takes a latitude and a longitude, as in 53.5,10."),
        };
}
