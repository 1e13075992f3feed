using System.Numerics.Tensors;

namespace PPSuite.Engine.Models.Plugins;

/// <summary>Trains a network for a few steps on the processor and on another device, from one seed.</summary>
internal static class DeviceTrial
{
    /// <summary>In kelvin, of a simulated temperature. Devices round differently, and Adam magnifies that.</summary>
    public const double Tolerance = 0.1;

    private const int Cycles = 20;

    private static readonly Dictionary<string, string> Brief = new()
    {
        ["epochs"] = "1",
        ["steps"] = "3",
        ["dropout"] = "0",
    };

    public static bool IsNetwork(IMethod method) => method.Description.Options.Any(option => option.Name == "epochs");

    /// <summary>The largest difference between their forecasts.</summary>
    public static double Difference(IMethod method, string device)
    {
        var data = new ToyData(isGrid: method.Description.TrainsOn(isGrid: true), Cycles, hasGaps: false);
        float[] ForecastOn(string where)
        {
            var options = new OptionValues(
                Brief.Where(setting => method.Description.Options.Any(option => option.Name == setting.Key))
            );
            IModel model = method.Train(
                new() { Setup = data.Setup() with { Device = where, Options = options }, Data = data }
            );
            using (model as IDisposable)
            {
                return [.. model.Predict(data.Input()).SelectMany(forecast => forecast.QuantilesAt([0.1, 0.5, 0.9]))];
            }
        }

        float[] differences = [.. ForecastOn("cpu").Zip(ForecastOn(device), (one, other) => Math.Abs(one - other))];
        return TensorPrimitives.Max<float>(differences);
    }
}
