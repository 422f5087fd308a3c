using System.Diagnostics;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Shards;

/// <summary>
/// The time that one call's starts have to be decided in, which is less than Orleans waits for a reply. It foresees from their
/// pace when they won't be, so that the rest can be refused at once.
/// </summary>
/// <param name="limit">The time that they have, from now.</param>
internal sealed class DecisionBudget(TimeSpan limit)
{
    private readonly long _began = Stopwatch.GetTimestamp();

    /// <summary>The pace is judged only after this long, which also lets a caller that sends the rest again get on.</summary>
    private readonly TimeSpan _trial = limit / 10;
    private TimeSpan _spent;

    public TimeSpan Left => TimeSpan.FromTicks(Math.Max(0, (limit - Stopwatch.GetElapsedTime(_began)).Ticks));

    public void Spend(TimeSpan time) => _spent += time;

    /// <summary>
    /// Why the starts from <paramref name="next"/> on should be refused, or null while they may yet be in time.
    /// </summary>
    public Refusal? Foresee(List<PendingStart> starts, int next)
    {
        if (_spent < _trial && Left > TimeSpan.Zero)
        {
            return null;
        }

        // A situation that has been met costs next to nothing.
        var met = starts.Take(next).Select(start => start.Situation).ToHashSet();
        var each = _spent / Math.Max(1, met.Count);
        var unmet = starts.Skip(next).Select(start => start.Situation).Except(met).Count();
        return each * unmet < Left ? null : Overloaded(each);
    }

    public Refusal Overloaded(TimeSpan each) => new(
        429,
        "overloaded",
        FormattableString.Invariant($"Planning for each new context took about {each.TotalSeconds:0.###} s, with the wait for ")
        + FormattableString.Invariant($"a core, so this start wouldn't be decided within {limit.TotalSeconds:0.###} s. ")
        + "It wasn't started. Send it again, with fewer new contexts at once.");
}
