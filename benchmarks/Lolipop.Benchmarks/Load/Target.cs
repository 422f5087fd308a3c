using System.Buffers;
using System.Text.Json;
using Lolipop.Client;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Environments;
using Lolipop.Testing.Processes;

namespace Lolipop.Benchmarks.Load;

/// <summary>A learner on a loopback server, and the world that its episodes come from.</summary>
internal sealed record Target(int Port, string Key, World World)
{
    public const string Path = "/v1/learners/bench";

    private static int _tenants;

    /// <summary>When set, starts draw from these contexts. Otherwise each draws its own from the world.</summary>
    public byte[][]? Contexts { get; init; }

    /// <summary>Creates a tenant with one learner.</summary>
    public static async Task<Target> CreateAsync(Uri server, World world, TenantQuotas? quotas = null)
    {
        var admin = new LolipopClient(server, ServerProcess.AdminKey);
        var tenant = admin.GetTenant($"tenant{Interlocked.Increment(ref _tenants)}");
        await tenant.CreateOrUpdateAsync(quotas);
        var key = (await tenant.CreateKeyAsync(KeyRole.Owner)).Key;
        var owner = new LolipopClient(server, key);
        await owner.GetLearner("bench").CreateOrUpdateFromJsonAsync(JsonSerializer.SerializeToElement(world.Spec()));
        return new(server.Port, key, world);
    }

    public Target Repeating(int contexts)
    {
        var random = new Random(1);
        return this with { Contexts = [.. Enumerable.Range(0, contexts).Select(_ => Json(World.DrawContext(random)))] };
    }

    private byte[] Json(Context context)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            ContextJson.Write(json, World.Problem, context);
        }

        return buffer.WrittenSpan.ToArray();
    }
}
