using System.Buffers;
using System.Buffers.Text;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Unicode;

namespace Lolipop.Benchmarks.Load;

/// <summary>
/// One HTTP/1.1 connection to a loopback port. The generator shares its processors with the server, and HttpClient costs about
/// as much as serving <c>/healthz</c> does, which would flatter every ratio against that route.
/// </summary>
/// <param name="port">The server's.</param>
/// <param name="blocking">Waits on the calling thread, so that a latency includes no time in the generator's thread pool.</param>
internal sealed class LeanConnection(int port, bool blocking = false) : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        ReceiveTimeout = 60_000,
    };

    private readonly ArrayBufferWriter<byte> _outgoing = new();
    private readonly ArrayBufferWriter<byte> _incoming = new();
    private readonly ArrayBufferWriter<byte> _body = new();

    /// <summary>The last reply's body, until the next request.</summary>
    public ReadOnlyMemory<byte> Body => _body.WrittenMemory;

    /// <summary>
    /// Sends a request and returns the reply's status. One with no content is a GET, and any other a POST of JSON.
    /// </summary>
    public async ValueTask<int> SendAsync(string path, string? key = null, ReadOnlyMemory<byte> content = default)
    {
        if (!_socket.Connected)
        {
            _socket.Connect(IPAddress.Loopback, port);
        }

        WriteRequest(path, key, content.Span);
        _ = blocking ? _socket.Send(_outgoing.WrittenSpan) : await _socket.SendAsync(_outgoing.WrittenMemory);
        _incoming.ResetWrittenCount();
        do
        {
            var space = _incoming.GetMemory(4096);
            var received = blocking ? _socket.Receive(space.Span) : await _socket.ReceiveAsync(space);
            _incoming.Advance(received > 0 ? received : throw new IOException("The server closed the connection."));
        }
        while (!TryReadBody(_incoming.WrittenSpan));

        return int.Parse(_incoming.WrittenSpan.Slice("HTTP/1.1 ".Length, 3), provider: null);
    }

    /// <summary>Sends a request that must succeed, so that no refusal is ever counted as work done.</summary>
    public async ValueTask SucceedAsync(string path, string? key = null, ReadOnlyMemory<byte> content = default)
    {
        if (await SendAsync(path, key, content) is not 200 and var status)
        {
            throw new HttpRequestException($"{path} answered {status}: {Encoding.UTF8.GetString(Body.Span)}");
        }
    }

    public void Dispose() => _socket.Dispose();

    private void WriteRequest(string path, string? key, ReadOnlySpan<byte> content)
    {
        _outgoing.ResetWrittenCount();
        var head = _outgoing.GetSpan(1024);
        _ = content.IsEmpty
            ? Utf8.TryWrite(head, $"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n", out var length)
            : Utf8.TryWrite(
                head,
                $"POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {key}\r\nContent-Type: application/json\r\n"
                + $"Content-Length: {content.Length}\r\n\r\n",
                out length);
        _outgoing.Advance(length);
        _outgoing.Write(content);
    }

    private bool TryReadBody(ReadOnlySpan<byte> reply)
    {
        var headLength = reply.IndexOf("\r\n\r\n"u8);
        if (headLength < 0)
        {
            return false;
        }

        _body.ResetWrittenCount();
        var rest = reply[(headLength + 4)..];
        var field = reply[..headLength].IndexOf("Content-Length: "u8);
        if (field < 0)
        {
            return rest.EndsWith("0\r\n\r\n"u8) && TryReadChunks(rest);
        }

        if (!Utf8Parser.TryParse(reply[(field + "Content-Length: ".Length)..], out int length, out _) || rest.Length < length)
        {
            return false;
        }

        _body.Write(rest);
        return true;
    }

    private bool TryReadChunks(ReadOnlySpan<byte> chunks)
    {
        while (Utf8Parser.TryParse(chunks, out int size, out var digits, 'X') && chunks.Length >= digits + size + 4)
        {
            if (size == 0)
            {
                return true;
            }

            _body.Write(chunks.Slice(digits + 2, size));
            chunks = chunks[(digits + size + 4)..];
        }

        return false;
    }
}
