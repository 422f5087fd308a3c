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
    private readonly Socket socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        ReceiveTimeout = 60_000,
    };

    private readonly ArrayBufferWriter<byte> outgoing = new();
    private readonly ArrayBufferWriter<byte> incoming = new();
    private readonly ArrayBufferWriter<byte> body = new();

    /// <summary>The last reply's body, until the next request.</summary>
    public ReadOnlyMemory<byte> Body => body.WrittenMemory;

    /// <summary>
    /// Sends a request and returns the reply's status. One with no content is a GET, and any other a POST of JSON.
    /// </summary>
    public async ValueTask<int> SendAsync(string path, string? key = null, ReadOnlyMemory<byte> content = default)
    {
        if (!socket.Connected)
        {
            socket.Connect(IPAddress.Loopback, port);
        }

        WriteRequest(path, key, content.Span);
        _ = blocking ? socket.Send(outgoing.WrittenSpan) : await socket.SendAsync(outgoing.WrittenMemory);
        incoming.ResetWrittenCount();
        do
        {
            var space = incoming.GetMemory(4096);
            var received = blocking ? socket.Receive(space.Span) : await socket.ReceiveAsync(space);
            incoming.Advance(received > 0 ? received : throw new IOException("The server closed the connection."));
        }
        while (!TryReadBody(incoming.WrittenSpan));

        return int.Parse(incoming.WrittenSpan.Slice("HTTP/1.1 ".Length, 3), provider: null);
    }

    /// <summary>Sends a request that must succeed, so that no refusal is ever counted as work done.</summary>
    public async ValueTask SucceedAsync(string path, string? key = null, ReadOnlyMemory<byte> content = default)
    {
        if (await SendAsync(path, key, content) is not 200 and var status)
        {
            throw new HttpRequestException($"{path} answered {status}: {Encoding.UTF8.GetString(Body.Span)}");
        }
    }

    public void Dispose() => socket.Dispose();

    private void WriteRequest(string path, string? key, ReadOnlySpan<byte> content)
    {
        outgoing.ResetWrittenCount();
        var head = outgoing.GetSpan(1024);
        _ = content.IsEmpty
            ? Utf8.TryWrite(head, $"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n", out var length)
            : Utf8.TryWrite(
                head,
                $"POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {key}\r\nContent-Type: application/json\r\n"
                + $"Content-Length: {content.Length}\r\n\r\n",
                out length);
        outgoing.Advance(length);
        outgoing.Write(content);
    }

    private bool TryReadBody(ReadOnlySpan<byte> reply)
    {
        var headLength = reply.IndexOf("\r\n\r\n"u8);
        if (headLength < 0)
        {
            return false;
        }

        body.ResetWrittenCount();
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

        body.Write(rest);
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

            body.Write(chunks.Slice(digits + 2, size));
            chunks = chunks[(digits + size + 4)..];
        }

        return false;
    }
}
