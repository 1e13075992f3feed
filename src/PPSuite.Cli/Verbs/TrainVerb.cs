namespace PPSuite.Cli;

internal sealed class TrainVerb : Verb
{
    private readonly Option<string?> _method;
    private readonly Option<string> _out;
    private readonly TrainingOptions _training;

    public TrainVerb()
        : base("train", "Learn a model from past forecasts and observations.", "train --variable t2m --forecasts archive/ --observations obs.csv --stations stations.csv --out t2m.ppm") =>
        (_method, _out, _training) = (Add<string?>("--method", "Default: auto. `ppsuite plugins list` shows the others.", "M"),
            Add<string>("--out", "The model file to write.", "MODEL.ppm", isRequired: true), new(this, "An option of the method."));

    protected override int Run(Session session)
    {
        TrainRequest request = _training.Read(Get(_method) ?? "auto", session.Reporter);
        string path = Outputs.Checked(Get(_out)!, [.. request.Forecasts.Files, .. request.Observations?.Files ?? []]), checkpoint = path + ".checkpoint";
        new Trainer(_training.Methods.Plugins, session.Reporter, session.Cancellation).Train(request with { CheckpointPath = checkpoint }).Save(path);
        File.Delete(checkpoint);
        _training.Truth.Checks.Report(request.Observations, session.Reporter);
        session.Reporter.Info($"Wrote {path}.");
        return Program.Done;
    }
}
