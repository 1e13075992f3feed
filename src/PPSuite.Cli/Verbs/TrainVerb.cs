using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Training;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class TrainVerb : Verb
{
    private readonly Option<string?> _method;
    private readonly Option<string> _out;
    private readonly TrainingOptions _training;

    public TrainVerb()
        : base(
            "train",
            "Learn a model from past forecasts and observations.",
            "train --variable t2m --forecasts archive/ --observations obs.csv --stations stations.csv --out t2m.ppm"
        )
    {
        _method = Add<string?>("--method", "Default: auto. `ppsuite plugins list` shows the others.", "M");
        _out = AddOutput<string>("--out", "The model file to write.", "MODEL.ppm", isRequired: true);
        _training = new(this, "An option of the method.");
    }

    protected override int Run(Session session)
    {
        TrainRequest request = _training.Read(Get(_method) ?? "auto", session.Reporter);
        string path = Get(_out)!;
        string checkpoint = path + ".checkpoint";
        Model
            .Train(
                request with
                {
                    CheckpointPath = checkpoint,
                },
                _training.Methods.Plugins,
                session.Reporter,
                session.Cancellation
            )
            .Save(path);
        File.Delete(checkpoint);
        _training.Truth.Checks.Report(request.Observations, session.Reporter);
        session.Reporter.Info($"Wrote {path}.");
        return ExitCode.Done;
    }
}
