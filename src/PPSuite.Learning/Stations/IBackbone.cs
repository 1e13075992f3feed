namespace PPSuite.Learning;

/// <summary>The part of a network between the inputs and the head.</summary>
public interface IBackbone
{
    /// <summary>On (network, case, lead × output). It should start at zero, which is the first guess.</summary>
    Tensor Forward(CaseBatch batch);
}
