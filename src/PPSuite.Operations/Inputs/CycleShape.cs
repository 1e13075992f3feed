namespace PPSuite.Operations.Inputs;

internal sealed record CycleShape(int Members, double[] LeadHours);
