namespace PPSuite;

/// <summary>How far some long work is. It may be reported from any thread.</summary>
/// <param name="Task">What is being done, such as "Applying".</param>
/// <param name="Fraction">Of that task, from 0 to 1.</param>
public readonly record struct WorkProgress(string Task, double Fraction);
