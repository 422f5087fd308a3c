using System.Security.Cryptography;
using System.Text;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Silo.Access;

namespace Lolipop.Silo.Audit;

/// <summary>
/// Puts changes to learners and jobs in the audit trail. The intent is stored before the change begins, so no failure leaves a
/// change without an event.
/// </summary>
internal sealed class Auditor(IGrainFactory grains, GrainSettings settings)
{
    public static string Target(LearnerId learner) => $"{(learner.IsJob ? "explorations" : "learners")}/{learner.Name}";

    /// <summary>An id may be personal data, which must go with its episode. Whoever knows it can still find the event.</summary>
    public static string Target(LearnerId learner, string episode) =>
        $"{Target(learner)}/episodes/{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(episode)))}";

    /// <summary>Audits a change that has no fields to show.</summary>
    public Task RunAsync(Caller caller, string action, string target, Func<Task> change) =>
        CompareAsync(caller, action, target, async () =>
        {
            await change();
            return [];
        });

    /// <summary>Audits a change that returns the fields that it changed, or null when it changed nothing.</summary>
    /// <param name="caller">Who asks for it.</param>
    /// <param name="action">What the event calls it.</param>
    /// <param name="target">What it changes.</param>
    /// <param name="change">Makes it.</param>
    /// <param name="mayStopPartWay">Whether it can be refused after it has written something.</param>
    public async Task CompareAsync(
        Caller caller, string action, string target, Func<Task<FieldChange[]?>> change, bool mayStopPartWay = false)
    {
        var tenant = grains.Tenant(caller.Tenant);
        var id = Guid.NewGuid();
        var intent = new AuditEvent(settings.Clock.GetUtcNow(), caller.KeyId, action, target, [], Confirmed: false);
        await tenant.BeginAuditAsync(id, intent);
        FieldChange[]? changes;
        try
        {
            changes = await change();
        }
        catch (Exception exception)
        {
            var changedNothing = !mayStopPartWay && Refuse.ForInput(exception) is { Status: < 500 };

            // Should this fail too, the intent becomes an event when it is overdue.
            await tenant.EndAuditAsync(id, changedNothing ? null : intent).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }

        await tenant.EndAuditAsync(id, changes is null ? null : intent with { Changes = changes, Confirmed = true });
    }
}
