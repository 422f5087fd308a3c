using System.Collections.Concurrent;
using System.Text;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Lolipop.Monitoring.Tests.Harness;

internal sealed record Span(string Trace, string Id, string Parent, string Name);

/// <summary>Receives OTLP over HTTP on loopback.</summary>
internal sealed class TraceCollector : IAsyncDisposable
{
    private readonly ConcurrentQueue<ByteString> _exports = [];
    private readonly WebApplication _app;

    public TraceCollector()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        _app = builder.Build();
        _app.Run(async (HttpContext http) => _exports.Enqueue(await ByteString.FromStreamAsync(http.Request.Body)));
    }

    /// <summary>All that arrived, in which protobuf leaves strings readable.</summary>
    public string Text => string.Concat(_exports.Select(export => export.ToString(Encoding.Latin1)));

    /// <summary>The numbers are those of the fields in OTLP's trace.proto.</summary>
    public List<Span> Spans =>
    [
        .. from export in _exports
           from resource in Fields(export, 1)
           from scope in Fields(resource, 2)
           from span in Fields(scope, 2)
           select new Span(Hex(span, 1), Hex(span, 2), Hex(span, 4), Fields(span, 5).Single().ToStringUtf8()),
    ];

    public async Task<string> StartAsync()
    {
        await _app.StartAsync();
        return _app.Urls.Single();
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private static string Hex(ByteString message, int number) =>
        string.Concat(Fields(message, number).Select(id => Convert.ToHexStringLower(id.Span)));

    private static IEnumerable<ByteString> Fields(ByteString message, int number)
    {
        using var input = message.CreateCodedInput();
        while (input.ReadTag() is not 0 and var tag)
        {
            if (WireFormat.GetTagFieldNumber(tag) == number)
            {
                yield return input.ReadBytes();
            }
            else
            {
                input.SkipLastField();
            }
        }
    }
}
