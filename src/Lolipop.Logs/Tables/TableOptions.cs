using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>What a user can say about a file that is ambiguous. Each is recognised from the content when null.</summary>
internal sealed record TableOptions
{
    /// <summary>The encoding of a file that marks none, such as <c>windows-1252</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary><c>comma</c>, <c>semicolon</c>, <c>tab</c> or <c>pipe</c>.</summary>
    public string? Separator { get; init; }

    /// <summary><c>point</c> or <c>comma</c>.</summary>
    public string? Decimal { get; init; }

    /// <summary><c>day-first</c> or <c>month-first</c>.</summary>
    public string? Dates { get; init; }

    /// <summary>A column that the caller expects, which tells the header from title rows above it.</summary>
    public string? KnownColumn { get; init; }

    /// <summary>Tells a learner's actions, for a DSJSON log whose actions could be named in several ways.</summary>
    public Func<string, bool>? IsKnownAction { get; init; }

    /// <summary>Is given the name and the features of every action that a DSJSON event offers.</summary>
    public Action<string, IEnumerable<KeyValuePair<string, FlatValue>>>? OnCandidate { get; init; }

    /// <summary>What <see cref="Dates"/> says.</summary>
    public bool? IsDayFirst() => Dates switch
    {
        null => null,
        "day-first" => true,
        "month-first" => false,
        _ => throw TableReader.Invalid($"dates is {Wording.Quote(Dates)}. Use day-first or month-first."),
    };
}
