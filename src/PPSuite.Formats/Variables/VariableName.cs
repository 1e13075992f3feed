namespace PPSuite.Formats.Variables;

/// <summary>A variable with its pressure level or time window: what <c>t850</c> or <c>tp6</c> stands for.</summary>
internal sealed record VariableName(Variable Variable, double Hectopascals = 0, TimeSpan? Window = null)
{
    public Quantity Quantity =>
        new(ToString(), Variable.Units)
        {
            Lower = Variable.Lower,
            Upper = Variable.Upper,
            HasMassAtLower = Variable.MassAtLower,
        };

    public override string ToString()
    {
        if (Variable.IsOnPressure)
        {
            // u10 and u100 are winds above the ground, so those pressure levels say their unit.
            bool looksLikeHeight = Hectopascals is 2 or 10 or 100 && Variable.Name is "u" or "v" or "r";
            return $"{Variable.Name}{Hectopascals}{(looksLikeHeight ? "hPa" : "")}";
        }

        if (Window is not { } window)
        {
            return Variable.Name;
        }

        string separator = char.IsDigit(Variable.Name[^1]) ? "_" : "";
        string length = window.Minutes == 0 ? $"{window.TotalHours}" : $"{window.TotalMinutes}min";
        return Variable.Name + separator + length;
    }
}
