using PPSuite.Learning;
using TorchSharp;
using static TorchSharp.torch;

namespace PPSuite.Tests;

public class FusedLossTests
{
    [Fact]
    public void FusedAdam_AgreesWithThePlainOne()
    {
        using DisposeScope scope = NewDisposeScope();
        manual_seed(1);
        Tensor start = randn(3, 37);
        AdamStep fused = new(start.clone(), zeros(3, 37), zeros(3, 37), start.clone());
        AdamStep plain = new(start.clone(), zeros(3, 37), zeros(3, 37), start.clone());
        foreach (Tensor gradient in randn(20, 3, 37).unbind(0))
        {
            fused.Fused(gradient, 0.01, 0.2);
            plain.Plain(gradient, 0.01, 0.2);
        }

        Assert.True(fused.Average.allclose(plain.Average, atol: 1e-5) && !fused.Average.allclose(start, atol: 1e-2));
    }

    [Fact]
    public void Dropout_ZeroesItsShare_AndKeepsTheMean()
    {
        using DisposeScope scope = NewDisposeScope();
        manual_seed(1);
        float[] values = ones(100_000).Dropout(0.2, isTraining: true).ToFloats();
        Near.Equal([0.2, 1], [values.Count(value => value == 0) / 1e5, (double)values.Average()], 0.01);
    }

    [Theory]
    [InlineData("flow", Family.Normal, Bounding.Plain)]
    [InlineData("flow", Family.Normal, Bounding.Censored)]
    [InlineData("parametric", Family.Normal, Bounding.Plain)]
    [InlineData("parametric", Family.Normal, Bounding.Truncated)]
    [InlineData("parametric", Family.Logistic, Bounding.Truncated)]
    [InlineData("parametric", Family.Logistic, Bounding.Censored)]
    public void Kernel_AgreesWithAutograd(string name, Family family, Bounding bounding)
    {
        using DisposeScope scope = NewDisposeScope();
        manual_seed(1);
        Head head = name == "flow" ? new SplineFlowHead() : new ParametricHead(family, bounding);
        bool isBounded = bounding != Bounding.Plain;
        Tensor outputs = (randn(2, 37, 3, head.Outputs) * 0.7).requires_grad_();
        Tensor lower = randn(2, 37, 3) - 0.5;
        Tensor weights = (rand(2, 37, 3) - 0.2).Relu();
        Tensor observed = isBounded ? (2 * randn(2, 37, 3)).maximum(lower) : 2.5 * randn(2, 37, 3);
        Tensor wide = outputs.detach().@double().requires_grad_();
        Tensor fused = FusedLoss.Sum(
            head.Kernel(isBounded),
            outputs,
            stack([observed, lower, weights], -1),
            head.LossScales
        );
        Tensor plain = (
            head.Loss(head.Parameters(wide), observed.@double(), isBounded ? lower.@double() : null)
            * (head.LossScales ? weights : weights.sign())
        ).sum([1, 2]);
        Near.Equal(head.Parameters(outputs).ToFloats(), head.ParameterValues(outputs), 1e-5);
        Assert.True(fused.@double().allclose(plain, rtol: 1e-3));
        Assert.True(
            autograd
                .grad([fused.sum()], [outputs])[0]
                .@double()
                .allclose(autograd.grad([plain.sum()], [wide])[0], rtol: 1e-2, atol: 1e-2)
        );
    }
}
