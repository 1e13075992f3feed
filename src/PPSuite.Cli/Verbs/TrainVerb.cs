namespace PPSuite.Cli;

internal sealed class TrainVerb : Verb
{
    private readonly Option<string?> _method, _predictors;
    private readonly Option<string> _out;
    private readonly Option<string[]> _settings;
    private readonly Option<int> _seed;
    private readonly ForecastOptions _forecasts;
    private readonly TruthOptions _truth;
    private readonly MethodOptions _methods;
    private readonly FileOptions _files;

    public TrainVerb()
        : base("train", "Learn a model from past forecasts and observations.",
            "train --method emos --variable t2m --forecasts archive/ --observations obs.csv --stations stations.csv --out t2m.ppm")
    {
        _method = Add<string?>("--method", "`ppsuite plugins list` shows the methods.", "M", isRequired: true);
        (_forecasts, _truth) = (new(this, choosesVariable: true), new(this, isTraining: true));
        (_predictors, _settings) = (Add<string?>("--predictors", "Further variables for the method to use.", "A,B"), Add<string[]>("--set", "An option of the method.", "KEY=VALUE"));
        (_seed, _out) = (Add<int>("--seed", "The same seed gives the same model. Default: 0.", "N"), Add<string>("--out", "The model file to write.", "MODEL.ppm", isRequired: true));
        (_methods, _files) = (new(this), new(this));
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        (ForecastRequest forecasts, ObservationRequest? observations) = (_forecasts.Read(options) with { Predictors = Values.List(Get(_predictors)) }, _truth.Read(options));
        string path = Outputs.Checked(Get(_out)!, [.. forecasts.Files, .. observations?.Files ?? []]), checkpoint = path + ".checkpoint";
        ModelFile model = new Trainer(_methods.Plugins, session.Reporter, session.Cancellation).Train(new(Get(_method)!, forecasts, observations)
        {
            Settings = Values.Pairs(_settings.Name, Get(_settings)),
            Seed = Get(_seed),
            Device = _methods.Device(session.Reporter),
            CheckpointPath = checkpoint,
        });
        model.Save(path);
        File.Delete(checkpoint);
        _truth.Checks.Report(observations, session.Reporter);
        session.Reporter.Info($"Wrote {path}.");
        return Program.Done;
    }
}
