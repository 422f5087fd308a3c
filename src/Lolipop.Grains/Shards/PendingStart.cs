using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Shards;

/// <summary>One start on its way through a <see cref="EpisodeStarter"/>.</summary>
internal sealed class PendingStart(string id)
{
    public string Id => id;

    public EpisodeKey Key { get; } = EpisodeKey.Of(id);

    public int State { get; private set; }

    public ActionFilter Filter { get; private set; }

    /// <summary>Set once the request is understood, which is all that a repeat needs.</summary>
    public Context? Context { get; private set; }

    /// <summary>Set when the spec can also serve it.</summary>
    public Situation? Situation { get; private set; }

    public Episode? Decided { get; set; }

    public StartReply? Reply { get; set; }

    public Refusal? Fault { get; set; }

    public static PendingStart Read(Problem problem, StartRequest request)
    {
        var start = new PendingStart(request.Id!);
        try
        {
            start.State = request.State is { } state ? problem.StateNames.Find(state, "state")
                : problem.DefaultStart ?? throw Refuse.Invalid(
                    "state is missing, and the spec names no single start state. Send the state that the episode starts in.");
            start.Filter = ActionFilter.Read(problem, request.Offer, request.Exclude);
            start.Context = ContextJson.Read(problem, request.Context ?? default);
            start.Situation = start.Filter.ToSituation(problem, start.Context, start.State);
        }
        catch (Exception exception) when (Refuse.ForInput(exception) is { } refusal)
        {
            start.Fault = refusal;
        }

        return start;
    }
}
