using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Web;
using System.Xml.Linq;

namespace Lolipop.Testing.Faults;

/// <summary>
/// The part of Azure's Blob service that Lolipop calls, in memory. It stands in for Azurite where that would be too slow, and
/// passes the same contract tests, but for values over 8 MiB, which go up in blocks.
/// </summary>
public sealed class MemoryBlobService : HttpMessageHandler
{
    /// <summary>Nothing is dialled, since this handler takes the network's place.</summary>
    public const string ConnectionString = "DefaultEndpointsProtocol=http;AccountName=memory;AccountKey=a2V5;"
        + "BlobEndpoint=http://127.0.0.1:1/memory;TableEndpoint=http://127.0.0.1:1/memory";

    private readonly Dictionary<string, Container> _containers = [];
    private long _version;

    /// <summary>Breaks the journals' fence: an append lands at the end, wherever its writer believed that to be.</summary>
    public bool IgnoresAppendPosition { get; init; }

    /// <summary>Lists folders among the blobs, as an account with a hierarchical namespace does.</summary>
    public bool ListsFolders { get; init; }

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var body = request.Content is null ? [] : await request.Content.ReadAsByteArrayAsync(cancellationToken);
        await Task.Yield();
        var path = Uri.UnescapeDataString(request.RequestUri!.AbsolutePath).Split('/', 4);
        var query = HttpUtility.ParseQueryString(request.RequestUri.Query);
        lock (_containers)
        {
            var container = _containers.GetValueOrDefault(path[2]);
            return (request.Method.Method, path.ElementAtOrDefault(3), query["comp"]) switch
            {
                ("PUT", null, null) => _containers.TryAdd(path[2], new() { Metadata = MetadataOf(request) })
                    ? Reply(HttpStatusCode.Created)
                    : Error(HttpStatusCode.Conflict, "ContainerAlreadyExists"),
                _ when container is null => Error(HttpStatusCode.NotFound, "ContainerNotFound"),
                ("GET", null, null) => Reply(HttpStatusCode.OK, metadata: container.Metadata),
                ("PUT", null, "metadata") => Reply(HttpStatusCode.OK, metadata: container.Metadata = MetadataOf(request)),
                ("GET", null, "list") => List(container, query["prefix"] ?? ""),
                (_, { } name, null or "appendblock") => OnBlob(container, name, request, query["comp"], body),
                _ => throw new NotSupportedException($"{request.Method} {request.RequestUri}"),
            };
        }
    }

    private static string? Header(HttpRequestMessage request, string name) =>
        request.Headers.NonValidated.TryGetValues(name, out var values) ? values.ToString() : null;

    private static Dictionary<string, string> MetadataOf(HttpRequestMessage request) => request.Headers.NonValidated
        .Where(header => header.Key.StartsWith("x-ms-meta-", StringComparison.Ordinal))
        .ToDictionary(header => header.Key, header => header.Value.ToString());

    private static HttpResponseMessage Error(HttpStatusCode status, string code) =>
        new(status) { Headers = { { "x-ms-error-code", code } } };

    private static HttpResponseMessage Reply(
        HttpStatusCode status, string etag = "\"0\"", Dictionary<string, string>? metadata = null, HttpContent? content = null)
    {
        var reply = new HttpResponseMessage(status) { Content = content ?? new ByteArrayContent([]) };
        reply.Headers.ETag = new(etag);
        reply.Content.Headers.LastModified = DateTimeOffset.UnixEpoch;
        foreach (var (name, value) in metadata ?? [])
        {
            reply.Headers.Add(name, value);
        }

        return reply;
    }

    private static HttpResponseMessage Read(Blob blob, string? range)
    {
        var length = (int)blob.Bytes.Length;
        var asked = range is null ? null : RangeHeaderValue.Parse(range).Ranges.Single();
        if (asked?.From >= length)
        {
            return Error(HttpStatusCode.RequestedRangeNotSatisfiable, "InvalidRange");
        }

        // Bytes are only ever added to a buffer, so the reply can share it.
        var from = (int)(asked?.From ?? 0);
        var count = (int)Math.Min(length, asked?.To + 1 ?? length) - from;
        var content = new ByteArrayContent(blob.Bytes.GetBuffer(), from, count) { Headers = { ContentLength = count } };
        content.Headers.ContentRange = asked is null ? null : new(from, from + count - 1, length);
        return Reply(asked is null ? HttpStatusCode.OK : HttpStatusCode.PartialContent, blob.ETag, blob.Metadata, content);
    }

    private HttpResponseMessage List(Container container, string prefix)
    {
        var folders = container.Blobs.Keys.Where(_ => ListsFolders)
            .SelectMany(name => name.Index().Where(letter => letter.Item == '/').Select(slash => name[..slash.Index]));
        var blobs =
            from name in container.Blobs.Keys.Concat(folders.Distinct())
                .Where(name => name.StartsWith(prefix, StringComparison.Ordinal)).Order(StringComparer.Ordinal)
            let length = new XElement("Content-Length", container.Blobs.GetValueOrDefault(name)?.Bytes.Length ?? 0)
            select new XElement("Blob", new XElement("Name", name), new XElement("Properties", new XElement("Etag", 0), length));
        var list = new XElement("EnumerationResults", new XElement("Blobs", blobs), new XElement("NextMarker"));
        return Reply(HttpStatusCode.OK, content: new StringContent(list.ToString(SaveOptions.DisableFormatting)));
    }

    private HttpResponseMessage OnBlob(Container container, string name, HttpRequestMessage request, string? part, byte[] body)
    {
        var blob = container.Blobs.GetValueOrDefault(name);
        var creates = request.Method == HttpMethod.Put && part is null;
        if (blob is null && !creates)
        {
            return Error(HttpStatusCode.NotFound, "BlobNotFound");
        }

        if (Header(request, "If-Match") is { } expected && expected != blob?.ETag)
        {
            return Error(HttpStatusCode.PreconditionFailed, "ConditionNotMet");
        }

        if (Header(request, "If-None-Match") == "*" && blob is not null)
        {
            return Error(HttpStatusCode.Conflict, "BlobAlreadyExists");
        }

        if (request.Method == HttpMethod.Delete)
        {
            container.Blobs.Remove(name);
            return Reply(HttpStatusCode.Accepted);
        }

        return request.Method == HttpMethod.Put
            ? Append(creates ? container.Blobs[name] = new(MetadataOf(request)) : blob!, request, body)
            : Read(blob!, Header(request, "x-ms-range"));
    }

    private HttpResponseMessage Append(Blob blob, HttpRequestMessage request, byte[] body)
    {
        if (!IgnoresAppendPosition && Header(request, "x-ms-blob-condition-appendpos") is { } position
            && long.Parse(position, CultureInfo.InvariantCulture) != blob.Bytes.Length)
        {
            return Error(HttpStatusCode.PreconditionFailed, "AppendPositionConditionNotMet");
        }

        blob.Bytes.Write(body);
        blob.ETag = $"\"{++_version}\"";
        return Reply(HttpStatusCode.Created, blob.ETag);
    }

    private sealed class Container
    {
        public Dictionary<string, Blob> Blobs { get; } = [];

        public required Dictionary<string, string> Metadata { get; set; }
    }

    private sealed record Blob(Dictionary<string, string> Metadata)
    {
        public MemoryStream Bytes { get; } = new();

        public string ETag { get; set; } = "";
    }
}
