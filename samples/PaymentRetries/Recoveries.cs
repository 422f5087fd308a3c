using Lolipop.Client;

namespace PaymentRetries;

internal sealed record DeclinedPayment(decimal Amount, string Plan);

/// <summary>
/// What the billing system is to do next. It keeps this with the invoice, so the service itself holds no state.
/// </summary>
/// <param name="Step">The attempt's number, from 0.</param>
/// <param name="Action">What to do, or null when the recovery is over.</param>
/// <param name="Fallback">True when Lolipop was unavailable at the start, and the invoice is on the fixed schedule.</param>
internal sealed record Instruction(int Step, string? Action, bool Fallback);

/// <summary>What came of an instruction.</summary>
/// <param name="Step">The instruction's.</param>
/// <param name="Fallback">The instruction's.</param>
/// <param name="PaidShare">The share of the invoice that was collected: 1 in full, less after a discount, 0 for nothing.</param>
/// <param name="State">Where the customer stands now, or null when they have paid or left.</param>
internal sealed record Attempt(int Step, bool Fallback, double PaidShare, string? State);

/// <summary>Recovers failed payments, one step at a time. An invoice's id is its episode's id.</summary>
internal sealed class Recoveries(LolipopClient lolipop)
{
    private static readonly string[] FixedSchedule = ["retry", "email", "retry"];

    private readonly LearnerClient _learner = lolipop.GetLearner("dunning");

    public async Task<Instruction> BeginAsync(string invoice, DeclinedPayment payment, CancellationToken token)
    {
        var context = new { amount = payment.Amount, plan = payment.Plan };
        var episode = await _learner.StartEpisodeAsync(
            context, invoice, fallbackAction: FixedSchedule[0], cancellationToken: token);
        return new Instruction(0, episode.Action, episode.IsFallback);
    }

    public async Task<Instruction> ContinueAsync(string invoice, Attempt attempt, CancellationToken token)
    {
        var next = attempt.Step + 1;
        if (attempt.Fallback)
        {
            // Lolipop may have recorded a start whose answer was lost. Left open, it would expire and count as a failure.
            await _learner.SkipEpisodeAsync(invoice, token);
            return new Instruction(next, attempt.State is null ? null : FixedSchedule.ElementAtOrDefault(next), Fallback: true);
        }

        var step = await _learner.ReportStepAsync(
            invoice, attempt.Step, attempt.PaidShare, attempt.State, cancellationToken: token);
        return new Instruction(next, step.Action, Fallback: false);
    }
}
