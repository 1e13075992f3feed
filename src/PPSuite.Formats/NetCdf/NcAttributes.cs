namespace PPSuite.Formats.NetCdf;

/// <summary>The attributes of a variable or a file.</summary>
internal sealed class NcAttributes(Dictionary<string, object> values)
{
    /// <summary>Empty where there is no such text.</summary>
    public string this[string name] => values.GetValueOrDefault(name) as string ?? "";

    public bool Has(string name) => values.ContainsKey(name);

    public double[] Numbers(string name) => values.GetValueOrDefault(name) as double[] ?? [];

    public double? Number(string name) => Numbers(name) is [var first, ..] ? first : null;
}
