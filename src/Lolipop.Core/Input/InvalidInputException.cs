namespace Lolipop.Core.Input;

/// <summary>Input that can't be used. The message names the field, its value and the fix.</summary>
internal sealed class InvalidInputException(string code, string message) : Exception(message)
{
    public const string Invalid = "invalid_request";
    public const string OverLimit = "limit_exceeded";
    public const string Incompatible = "incompatible_spec";

    public InvalidInputException(string message)
        : this(Invalid, message)
    {
    }

    /// <summary>A stable name for the kind of mistake.</summary>
    public string Code { get; } = code;
}
