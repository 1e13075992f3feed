using System.Runtime.InteropServices;

namespace PPSuite.Formats.Files;

/// <summary>
/// Unpacks xz with the system's liblzma. The managed reader in SharpCompress never returns on some files that are cut
/// short.
/// </summary>
internal sealed unsafe partial class XzStream : Stream
{
    private const string Library = "liblzma.so.5";
    private const int Ended = 1;
    private const int Finish = 3;
    private const int Concatenated = 8;
    private const int StateBytes = 256;
    private const int InputBytes = 65_536;

    private const ulong MostMemory = 2UL << 30;

    private readonly Stream _packed;
    private State* _state = (State*)NativeMemory.AllocZeroed(StateBytes + InputBytes);
    private int _status;

    public XzStream(Stream packed)
    {
        _packed = packed;
        _status = lzma_stream_decoder(_state, MostMemory, Concatenated);
    }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        fixed (byte* output = buffer.AsSpan(offset, count))
        {
            _state->Output = output;
            _state->OutputLeft = (nuint)count;
            while (_status == 0 && _state->OutputLeft > 0)
            {
                if (_state->InputLeft == 0)
                {
                    _state->Input = (byte*)_state + StateBytes;
                    _state->InputLeft = (nuint)_packed.Read(new Span<byte>(_state->Input, InputBytes));
                }

                _status = lzma_code(_state, _state->InputLeft == 0 ? Finish : 0);
            }
        }

        if (_status <= Ended)
        {
            return count - (int)_state->OutputLeft;
        }

        throw new InvalidDataException($"liblzma gave the code {_status}");
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (_state is not null)
        {
            lzma_end(_state);
            NativeMemory.Free(_state);
            _state = null;
        }

        base.Dispose(disposing);
    }

    [LibraryImport(Library)]
    private static partial int lzma_stream_decoder(State* state, ulong memoryLimit, uint flags);

    [LibraryImport(Library)]
    private static partial int lzma_code(State* state, int action);

    [LibraryImport(Library)]
    private static partial void lzma_end(State* state);

    /// <summary>The start of lzma_stream.</summary>
    [StructLayout(LayoutKind.Explicit)]
    private struct State
    {
        [FieldOffset(0)]
        public byte* Input;

        [FieldOffset(8)]
        public nuint InputLeft;

        [FieldOffset(24)]
        public byte* Output;

        [FieldOffset(32)]
        public nuint OutputLeft;
    }
}
