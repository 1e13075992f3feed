namespace PPSuite.EnsembleTransformer;

/// <summary>Z for some chunks, each on (member, channel, point). In half precision, a copy is worked on.</summary>
internal sealed unsafe class Activations(int members, int width, bool isHalf, Arena arena)
{
    private readonly List<Chunk> _chunks = [];
    private readonly List<Rows> _stored = [];

    public IReadOnlyList<Chunk> Chunks => _chunks;

    public int Members => members;

    public int Width => width;

    public void Add(IReadOnlyCollection<Chunk> chunks)
    {
        Rows all = arena.Take(chunks.Count, members * width * Chunk.Length / (isHalf ? 2 : 1));
        _stored.AddRange(chunks.Select((_, index) => new Rows(all[index], Chunk.Length)));
        _chunks.AddRange(chunks);
    }

    /// <summary>As many again, for the same chunks.</summary>
    public Activations Alike()
    {
        var alike = new Activations(members, width, isHalf, arena);
        alike.Add(_chunks);
        return alike;
    }

    /// <summary>One member's channels. After a change to them, call <see cref="Write"/>.</summary>
    public Rows Read(int chunk, int member, Rows spare)
    {
        if (!isHalf)
        {
            return _stored[chunk].From(member * width);
        }

        for (int channel = 0; channel < width; channel++)
        {
            Halves.Unpack(Packed(chunk, member, channel), spare.Span(channel, Chunk.Length));
        }

        return spare;
    }

    /// <summary>Where to put a member's channels before <see cref="Write"/>.</summary>
    public Rows Room(int chunk, int member, Rows spare) => isHalf ? spare : _stored[chunk].From(member * width);

    public void Write(int chunk, int member, Rows values)
    {
        for (int channel = 0; channel < width && isHalf; channel++)
        {
            Halves.Pack(values.Span(channel, Chunk.Length), Packed(chunk, member, channel));
        }
    }

    private Span<ushort> Packed(int chunk, int member, int channel) =>
        new((ushort*)_stored[chunk][0] + (member * width + channel) * Chunk.Length, Chunk.Length);
}
