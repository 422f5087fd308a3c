using System.Net;
using System.Net.Sockets;

namespace Lolipop.Testing.Processes;

public static class Loopback
{
    /// <summary>
    /// Below the ports that systems give to outgoing connections, so that none takes one while its server restarts.
    /// </summary>
    private const int First = 12_000, Count = 20_000;

    private static int _taken = Random.Shared.Next(Count);

    /// <summary>A port that is free, and that this process hasn't been given before.</summary>
    public static int FreePort() => FreePorts(1);

    /// <summary>The first of several such ports in a row.</summary>
    public static int FreePorts(int count)
    {
        while (true)
        {
            var first = First + ((Interlocked.Add(ref _taken, count) - count) % Count);
            if (Enumerable.Range(first, count).All(IsFree))
            {
                return first;
            }
        }
    }

    public static bool IsFree(int port)
    {
        try
        {
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException error) when (error.SocketErrorCode is SocketError.AddressAlreadyInUse or SocketError.AccessDenied)
        {
            return false;
        }
    }
}
