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

    /// <summary>A column that the caller expects, which tells the header from title rows above it.</summary>
    public string? KnownColumn { get; init; }
}
