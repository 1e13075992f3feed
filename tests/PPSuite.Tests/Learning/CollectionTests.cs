using System.Reflection;
using System.Runtime.CompilerServices;
using TorchSharp;

namespace PPSuite.Tests;

/// <summary>
/// The garbage collector must not free what libtorch is working on. Only optimized code lets it, as TorchSharp is under
/// <c>./install.sh --test</c>, or with DOTNET_TieredCompilation=0.
/// </summary>
[Trait(Slow.Key, Slow.Value)]
public class CollectionTests
{
    public static TheoryData<string> Networks => [.. MethodTests.NetworkNames, "generative"];

    [Theory]
    [MemberData(nameof(Networks))]
    public void Network_GivesTheSameValues_WhileAnotherThreadCollects(string method)
    {
        const string Brief = "epochs=1 steps=3 networks=1";
        SimulatedData data = MethodTests.DataFor(method);
        float[] undisturbed = data.Predict(data.Train(method, Brief));

        using var collector = new Collector();
        Near.Equal(undisturbed, data.Predict(data.Train(method, Brief)), 0);
    }

    /// <summary>
    /// This is how any plugin may use TorchSharp: with bare numbers, and no scope that holds its tensors.
    /// </summary>
    [Fact]
    public void TemporaryScalarsAndTensors_OutliveTheirCalls()
    {
        Learning.Devices.Choose("cpu", new Notes());
        torch.set_num_threads(1);

        using var collector = new Collector();
        for (int round = 0; round < 400; round++)
        {
            Assert.Equal(round + 1, OnePlus(round));
        }
    }

    [Fact]
    public void EveryMendedMethod_IsValidCode()
    {
        const BindingFlags Own =
            BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static;
        MethodInfo[] methods =
        [
            .. new[] { typeof(torch), typeof(torch.Tensor), typeof(torch.nn.functional) }
                .SelectMany(type => type.GetMethods(Own))
                .Where(method => !method.ContainsGenericParameters),
        ];

        Assert.InRange(methods.Length, 1000, int.MaxValue);
        Assert.All(methods, method => RuntimeHelpers.PrepareMethod(method.MethodHandle));
    }

    /// <summary>Code that is not optimized would keep its temporaries alive by accident.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double OnePlus(int number)
    {
        const int Size = 50_000;

        // Mixed types are copied before the number is read, which leaves time for a collection.
        torch.Tensor sum = torch.ones(Size, torch.float64).addcmul(torch.ones(Size), torch.ones(Size), number);
        return torch.cat([sum + 0, torch.ones(Size)])[0].item<double>();
    }

    private sealed class Collector : IDisposable
    {
        private readonly Thread _thread;
        private volatile bool _isStopped;

        public Collector()
        {
            _thread = new(Collect);
            _thread.Start();
        }

        public void Dispose()
        {
            _isStopped = true;
            _thread.Join();
        }

        private void Collect()
        {
            while (!_isStopped)
            {
                GC.Collect(0);
                GC.WaitForPendingFinalizers();

                // Without a pause, the thread under test would hardly run.
                Thread.SpinWait(3000);
            }
        }
    }
}
