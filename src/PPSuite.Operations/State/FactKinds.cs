namespace PPSuite.Operations.State;

/// <summary>The kinds of fact in the ledger. They are stored, so never change one.</summary>
internal static class FactKinds
{
    public const string Model = "model";
    public const string LastModelId = "last_model_id";
    public const string Promotion = "promotion";
    public const string Training = "training";
    public const string Shadow = "shadow";
    public const string Latest = "latest";
    public const string Shift = "shift";
    public const string Problem = "problem";
    public const string Hold = "hold";
    public const string Acknowledged = "acknowledged";
    public const string Daemon = "daemon";
    public const string UsualSince = "usual_since";
    public const string StationFaults = "station_faults";
    public const string Reporting = "reporting";
    public const string Observed = "observed";
    public const string BadFile = "bad_file";
    public const string Plugin = "plugin";
    public const string Skill = "skill";
    public const string Monitored = "monitored";
}
