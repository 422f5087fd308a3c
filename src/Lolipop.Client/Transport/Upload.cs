using System.Net;

namespace Lolipop.Client.Transport;

/// <summary>Sends a caller's stream and, unlike <see cref="StreamContent"/>, leaves it open for another attempt.</summary>
internal sealed class Upload(Stream source, long? start) : HttpContent
{
    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken)
    {
        if (start is { } position)
        {
            source.Position = position;
        }

        return source.CopyToAsync(stream, cancellationToken);
    }

    protected override bool TryComputeLength(out long length)
    {
        length = start is { } position ? source.Length - position : 0;
        return start is not null;
    }
}
