using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>A request to start an episode.</summary>
/// <param name="context">The features: an object, a dictionary or JSON, whose names are sent as they are written.</param>
public sealed class EpisodeStart(object? context)
{
    /// <summary>The features.</summary>
    public object? Context { get; } = context;

    /// <summary>The episode's id. By default it is a new one, so sending this object twice starts one episode.</summary>
    public string Id { get; init; } = NewId();

    /// <summary>The start state. It is needed unless the spec names one.</summary>
    public string? State { get; init; }

    /// <summary>Actions that this episode must never get.</summary>
    public IReadOnlyList<string>? Exclude { get; init; }

    /// <summary>The only actions that this episode may get. By default it may get any.</summary>
    public IReadOnlyList<string>? Offer { get; init; }

#if NET9_0_OR_GREATER
    internal static string NewId() => Guid.CreateVersion7().ToString("N");
#else
    internal static string NewId() => Guid.NewGuid().ToString("N");
#endif

    internal StartRequest ToRequest() => new(Id ?? NewId(), Wire.Context(Context), State, Exclude, Offer);
}
