namespace Lolipop.Client;

internal sealed record KeyRequest(KeyRole Role);
