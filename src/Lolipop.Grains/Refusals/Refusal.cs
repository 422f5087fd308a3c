namespace Lolipop.Grains.Refusals;

/// <summary>
/// Why a request was turned down: its HTTP status, a stable code, and a detail that names the cause and the fix.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.refusal")]
internal sealed record Refusal(int Status, string Code, string Detail);

/// <summary>Carries a <see cref="Refusals.Refusal"/> to the caller, across silos if need be.</summary>
[GenerateSerializer]
[Alias("lolipop.refused-exception")]
internal sealed class RefusedException(Refusal refusal) : Exception(refusal.Detail)
{
    [Id(0)]
    public Refusal Refusal { get; } = refusal;
}
