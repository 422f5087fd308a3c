using System.Diagnostics.CodeAnalysis;

namespace Lolipop.Client;

/// <summary>The whole trajectory of an episode.</summary>
/// <param name="Id">The episode's id.</param>
/// <param name="Steps">Fewer than the horizon means that it ended, and none that it was never run.</param>
public sealed record EpisodeOutcome(string Id, IReadOnlyList<EpisodeStep> Steps);

/// <summary>What came of each item of a batch, in the order sent.</summary>
public sealed class BatchResult
{
    /// <summary>The decisions.</summary>
    public required IReadOnlyList<BatchItem<Episode>> Started { get; init; }

    /// <summary>The ids whose outcomes were recorded.</summary>
    public required IReadOnlyList<BatchItem<string>> Outcomes { get; init; }
}

/// <summary>The result of one item of a batch, or the reason it failed.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class BatchItem<T>
    where T : class
{
    private readonly T? _value;

    /// <summary>An item that succeeded.</summary>
    public BatchItem(T value) => _value = value;

    /// <summary>An item that failed.</summary>
    public BatchItem(LolipopException error) => Error = error;

    /// <summary>True when the item has a <see cref="Value"/>, and false when it has an <see cref="Error"/>.</summary>
    [MemberNotNullWhen(false, nameof(Error))]
    public bool Succeeded => Error is null;

    /// <summary>The result. Reading that of a failed item throws its error.</summary>
    public T Value => Succeeded ? _value! : throw Error;

    /// <summary>Why the item failed.</summary>
    public LolipopException? Error { get; }
}

/// <summary>Some items of a batch failed. The others took effect.</summary>
/// <param name="message">How many failed, and why the first did.</param>
/// <param name="result">What came of each item.</param>
public sealed class LolipopBatchException(string message, BatchResult result)
    : LolipopException(200, "batch_items_failed", message)
{
    /// <summary>What came of each item.</summary>
    public BatchResult Result { get; } = result;
}
