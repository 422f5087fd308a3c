using System.Buffers;
using System.Text.Json;
using Lolipop.Client;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Environments;

namespace Lolipop.Cli.Worlds;

/// <summary>Translates between a simulated world, which speaks in indices, and the SDK, which speaks in names.</summary>
internal static class WorldTranslation
{
    public static EpisodeStart StartOf(this World world, Trial trial)
    {
        var context = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(context))
        {
            ContextJson.Write(writer, world.Problem, trial.Context);
        }

        return new EpisodeStart(JsonElement.Parse(context.WrittenSpan)) { State = world.Problem.States[trial.Start] };
    }

    public static Core.Problems.Policy TableOf(this World world, Client.Policy policy) =>
        PolicyJson.Read(world.Problem, new JsonField(policy.Json, "policy"));

    public static EpisodeStep NamesOf(this World world, Step step) =>
        new(world.Problem.States[step.State], world.Problem.Actions[step.Action], step.Reward);
}
