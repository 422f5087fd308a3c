using System.Buffers;
using System.Text.Json;
using Lolipop.Core.Problems;

namespace Lolipop.Benchmarks.Load;

/// <summary>One connection's worth of clients, who follow the served policy through a simulated world.</summary>
internal sealed class Player : IDisposable
{
    private static int players;

    private readonly int number = Interlocked.Increment(ref players);
    private readonly ArrayBufferWriter<byte> buffer = new();
    private readonly LeanConnection connection;
    private readonly Utf8JsonWriter json;
    private readonly Random random;
    private long episodes;

    public Player(Target target, bool blocking = false) =>
        (Target, connection, json, random) = (target, new(target.Port, blocking), new(buffer), new(number));

    /// <summary>May be changed for another on the same server.</summary>
    public Target Target { get; set; }

    private Problem Problem => Target.World.Problem;

    public ValueTask CheckHealthAsync() => connection.SucceedAsync("/healthz");

    /// <summary>Starts an episode with a new id, and leaves it open.</summary>
    public ValueTask StartAsync()
    {
        WriteStart(Target.Contexts is null ? Target.World.DrawContext(random) : null);
        return connection.SucceedAsync($"{Target.Path}/episodes", Target.Key, Written());
    }

    /// <summary>Sends one start, or a batch of them, and takes a refusal as an answer.</summary>
    public async ValueTask<bool> TryStartAsync(int count)
    {
        if (count == 1)
        {
            WriteStart(Target.World.DrawContext(random));
        }
        else
        {
            WriteStarts(count);
        }

        return await connection.SendAsync(Target.Path + (count == 1 ? "/episodes" : "/batch"), Target.Key, Written()) == 200;
    }

    /// <summary>Plays one episode in two requests: its start and its outcome.</summary>
    public async ValueTask PlayAsync()
    {
        var context = Target.World.DrawContext(random);
        var id = WriteStart(context);
        await connection.SucceedAsync($"{Target.Path}/episodes", Target.Key, Written());
        using (var reply = JsonDocument.Parse(connection.Body))
        {
            WriteOutcome(id: null, context, reply.RootElement);
        }

        await connection.SucceedAsync($"{Target.Path}/episodes/{id}/outcome", Target.Key, Written());
    }

    /// <summary>Plays many episodes in two requests: their starts and their outcomes.</summary>
    public async ValueTask PlayBatchAsync(int count)
    {
        var starts = WriteStarts(count);
        await SendBatchAsync();
        using (var reply = JsonDocument.Parse(connection.Body))
        {
            json.WriteStartObject();
            json.WriteStartArray("outcomes");
            foreach (var ((id, context), decision) in starts.Zip(reply.RootElement.GetProperty("started").EnumerateArray()))
            {
                WriteOutcome(id, context, decision);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        await SendBatchAsync();
    }

    public void Dispose()
    {
        json.Dispose();
        connection.Dispose();
    }

    private async ValueTask SendBatchAsync()
    {
        await connection.SucceedAsync($"{Target.Path}/batch", Target.Key, Written());
        if (connection.Body.Span.IndexOf("\"error\":{"u8) is >= 0 and var at)
        {
            throw new HttpRequestException(
                $"An item of a batch failed: {string.Concat(new BinaryData(connection.Body[at..]).ToString().Take(300))}");
        }
    }

    private List<(string Id, Context Context)> WriteStarts(int count)
    {
        json.WriteStartObject();
        json.WriteStartArray("start");
        var starts = Enumerable.Range(0, count).Select(_ => Target.World.DrawContext(random))
            .Select(context => (WriteStart(context), context)).ToList();
        json.WriteEndArray();
        json.WriteEndObject();
        return starts;
    }

    private string WriteStart(Context? context)
    {
        var id = $"episode-{number}-{episodes++}";
        json.WriteStartObject();
        json.WriteString("id", id);
        json.WritePropertyName("context");
        if (context is null)
        {
            json.WriteRawValue(Target.Contexts![random.Next(Target.Contexts.Length)], skipInputValidation: true);
        }
        else
        {
            ContextJson.Write(json, Problem, context);
        }

        json.WriteEndObject();
        return id;
    }

    private void WriteOutcome(string? id, Context context, JsonElement decision)
    {
        json.WriteStartObject();
        if (id is not null)
        {
            json.WriteString("id", id);
        }

        json.WriteStartArray("steps");
        var (trial, policy) = (Target.World.TrialOf(context, Problem.DefaultStart!.Value), decision.GetProperty("policy"));
        for (var (step, state) = (0, trial.Start); step < Problem.Horizon && state >= 0; step++)
        {
            var action = policy[step].GetProperty(Problem.States[state]).GetString()!;
            var outcome = trial.Act(step, state, Problem.ActionNames.Find(action, "policy"), random);
            json.WriteStartObject();
            json.WriteString("state", Problem.States[state]);
            json.WriteString("action", action);
            json.WriteNumber("reward", outcome.Reward);
            json.WriteEndObject();
            state = outcome.Next;
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>The JSON written since the last call. It is valid until more is written.</summary>
    private ReadOnlyMemory<byte> Written()
    {
        json.Flush();
        var written = buffer.WrittenMemory;
        buffer.ResetWrittenCount();
        json.Reset();
        return written;
    }
}
