using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Telemetry;

/// <summary>
/// Bounds the names that each tenant can put in labels. Quotas don't: a series lasts as long as the process, so a tenant that
/// keeps deleting jobs and creating others would use up the room that every tenant shares.
/// </summary>
internal sealed class LabelBudget
{
    public const int NamesPerTenant = 1_000;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, HashSet<LearnerId>> _named = [];

    /// <summary>Whether a learner has series of its own, which stays so once it does.</summary>
    public bool Admit(LearnerId learner)
    {
        lock (_gate)
        {
            if (!_named.TryGetValue(learner.Tenant, out var names))
            {
                _named[learner.Tenant] = names = [];
            }

            return names.Contains(learner) || (names.Count < NamesPerTenant && names.Add(learner));
        }
    }
}
