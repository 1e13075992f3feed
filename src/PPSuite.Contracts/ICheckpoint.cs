namespace PPSuite.Contracts;

/// <summary>Keeps the state of a long run. The host returns it only to a run with the same data and settings.</summary>
public interface ICheckpoint
{
    Weights? Load();

    void Save(Weights state);
}
