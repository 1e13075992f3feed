namespace PPSuite.Learning;

/// <summary>Normalises the last axis, with a gain and a bias.</summary>
public sealed class LayerNorm(ParameterSet parameters, string name, int width)
{
    private readonly Weight _gain = parameters.Add($"{name}.gain", [width], centre: 1);
    private readonly Weight _bias = parameters.Add($"{name}.bias", [width]);

    public Tensor Forward(Tensor x)
    {
        long[] shape = [parameters.Networks, .. Enumerable.Repeat(1L, (int)x.Dimensions - 2), width];

        // The meta device lacks the fused operation's gradient.
        Tensor normed = x.device_type == DeviceType.META ? Normalise(x) : nn.functional.layer_norm(x, [width]);
        return _bias.Value.view(shape).addcmul(normed, _gain.Value.view(shape), 1);
    }

    private static Tensor Normalise(Tensor x)
    {
        Tensor centred = x - x.mean([-1], keepdim: true);
        return centred * (centred.square().mean([-1], keepdim: true) + Tensors.NormEpsilon).rsqrt();
    }
}
