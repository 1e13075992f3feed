namespace PPSuite.Generative;

public sealed class GenerativePlugin : IPlugin
{
    public IEnumerable<IMethod> Methods => [new GenerativeMethod()];
}
