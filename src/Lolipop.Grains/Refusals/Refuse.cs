using Lolipop.Core.Input;
using Lolipop.Storage;

namespace Lolipop.Grains.Refusals;

/// <summary>Makes refusals by kind, and says which exceptions stand for one.</summary>
internal static class Refuse
{
    public static Refusal Unavailable { get; } =
        new(
            503,
            "unavailable",
            "Storage or a silo didn't answer, so a write may or may not have happened. Send the request again.");

    public static RefusedException Invalid(string detail) => Invalid(InvalidInputException.Invalid, detail);

    public static RefusedException Invalid(string code, string detail) => With(400, code, detail);

    public static RefusedException NotFound(string code, string detail) => With(404, code, detail);

    public static RefusedException Conflict(string code, string detail) => With(409, code, detail);

    public static RefusedException TooLarge(string detail) => With(413, "too_large", detail);

    public static RefusedException Busy(string code, string detail) => With(429, code, detail);

    public static RefusedException OverQuota(string quota, long limit, string fix) =>
        Busy("quota_exceeded", FormattableString.Invariant($"The tenant is at its {quota} of {limit}. {fix}"));

    public static RefusedException With(int status, string code, string detail) => new(new Refusal(status, code, detail));

    /// <summary>Quotes a field that the caller may have left out.</summary>
    public static string Quote(string? text) => text is null ? "missing" : Wording.Quote(text);

    /// <summary>The refusal that a fault in the request stands for, or null when the request isn't to blame.</summary>
    public static Refusal? ForInput(Exception exception) => exception switch
    {
        RefusedException refused => refused.Refusal,
        InvalidInputException invalid =>
            new(invalid.Code == InvalidInputException.Incompatible ? 409 : 400, invalid.Code, invalid.Message),
        _ => null,
    };

    /// <summary>The refusal that any expected exception stands for, or null for a bug.</summary>
    public static Refusal? For(Exception exception) => ForInput(exception) ?? (IsTransient(exception) ? Unavailable : null);

    /// <summary>The exception that says that stored bytes are wrong, if this is one or was caused by one.</summary>
    public static Exception? DamageIn(Exception? exception) =>
        exception is null or StorageDamagedException or InvalidDataException ? exception : DamageIn(exception.InnerException);

    /// <summary>Whether storage or the cluster failed in a way that passes.</summary>
    public static bool IsTransient(Exception exception) =>
        exception is StorageUnavailableException or StaleWriterException or OrleansException or TimeoutException
            or OperationCanceledException or ObjectDisposedException or Orleans.Storage.InconsistentStateException
            or Polly.ExecutionRejectedException
        || (exception is AggregateException { InnerException: { } inner } && IsTransient(inner));
}
