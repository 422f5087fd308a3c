using System.Net;
using System.Net.Sockets;

namespace Lolipop.Testing.Processes;

public static class Loopback
{
    /// <summary>Below the ports that systems give to outgoing connections, so that none takes it while its server restarts.</summary>
    private const int First = 12_000, Count = 20_000;

    private static int last = Random.Shared.Next(Count);

    /// <summary>A port that is free, and that this process hasn't been given before.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = First + (Interlocked.Increment(ref last) % Count);
            try
            {
                using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException error) when (error.SocketErrorCode is SocketError.AddressAlreadyInUse or SocketError.AccessDenied)
            {
                // Try the next.
            }
        }
    }
}
