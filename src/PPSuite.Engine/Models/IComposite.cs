namespace PPSuite.Engine.Models;

/// <summary>A model that is made of other methods' models.</summary>
internal interface IComposite
{
    /// <summary>True where any of them draws members of its own.</summary>
    bool DrawsMembers { get; }
}
