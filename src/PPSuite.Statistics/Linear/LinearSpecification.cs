namespace PPSuite.Statistics;

public sealed record LinearSpecification(WorkingScale Scale, Family Family, Bounding Bounding, bool UsesPredictors);
