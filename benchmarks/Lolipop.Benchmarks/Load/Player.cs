using System.Buffers;
using System.Text.Json;
using Lolipop.Core.Problems;

namespace Lolipop.Benchmarks.Load;

/// <summary>One connection's worth of clients, who follow the served policy through a simulated world.</summary>
internal sealed class Player : IDisposable
{
    private static int _players;

    private readonly int _number = Interlocked.Increment(ref _players);
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly LeanConnection _connection;
    private readonly Utf8JsonWriter _json;
    private readonly Random _random;
    private long _episodes;

    public Player(Target target, bool blocking = false) =>
        (Target, _connection, _json, _random) = (target, new(target.Port, blocking), new(_buffer), new(_number));

    /// <summary>May be changed for another on the same server.</summary>
    public Target Target { get; set; }

    private Problem Problem => Target.World.Problem;

    public ValueTask CheckHealthAsync() => _connection.SucceedAsync("/healthz");

    /// <summary>Starts an episode with a new id, and leaves it open.</summary>
    public ValueTask StartAsync()
    {
        WriteStart(Target.Contexts is null ? Target.World.DrawContext(_random) : null);
        return _connection.SucceedAsync($"{Target.Path}/episodes", Target.Key, Written());
    }

    /// <summary>Sends one start, or a batch of them, and takes a refusal as an answer.</summary>
    public async ValueTask<bool> TryStartAsync(int count)
    {
        if (count == 1)
        {
            WriteStart(Target.World.DrawContext(_random));
        }
        else
        {
            WriteStarts(count);
        }

        return await _connection.SendAsync(Target.Path + (count == 1 ? "/episodes" : "/batch"), Target.Key, Written()) == 200;
    }

    /// <summary>Plays one episode in two requests: its start and its outcome.</summary>
    public async ValueTask PlayAsync()
    {
        var context = Target.World.DrawContext(_random);
        var id = WriteStart(context);
        await _connection.SucceedAsync($"{Target.Path}/episodes", Target.Key, Written());
        using (var reply = JsonDocument.Parse(_connection.Body))
        {
            WriteOutcome(id: null, context, reply.RootElement);
        }

        await _connection.SucceedAsync($"{Target.Path}/episodes/{id}/outcome", Target.Key, Written());
    }

    /// <summary>Plays many episodes in two requests: their starts and their outcomes.</summary>
    public async ValueTask PlayBatchAsync(int count)
    {
        var starts = WriteStarts(count);
        await SendBatchAsync();
        using (var reply = JsonDocument.Parse(_connection.Body))
        {
            _json.WriteStartObject();
            _json.WriteStartArray("outcomes");
            foreach (var ((id, context), decision) in starts.Zip(reply.RootElement.GetProperty("started").EnumerateArray()))
            {
                WriteOutcome(id, context, decision);
            }

            _json.WriteEndArray();
            _json.WriteEndObject();
        }

        await SendBatchAsync();
    }

    public void Dispose()
    {
        _json.Dispose();
        _connection.Dispose();
    }

    private async ValueTask SendBatchAsync()
    {
        await _connection.SucceedAsync($"{Target.Path}/batch", Target.Key, Written());
        if (_connection.Body.Span.IndexOf("\"error\":{"u8) is >= 0 and var at)
        {
            throw new HttpRequestException(
                $"An item of a batch failed: {string.Concat(new BinaryData(_connection.Body[at..]).ToString().Take(300))}");
        }
    }

    private List<(string Id, Context Context)> WriteStarts(int count)
    {
        _json.WriteStartObject();
        _json.WriteStartArray("start");
        var starts = Enumerable.Range(0, count).Select(_ => Target.World.DrawContext(_random))
            .Select(context => (WriteStart(context), context)).ToList();
        _json.WriteEndArray();
        _json.WriteEndObject();
        return starts;
    }

    private string WriteStart(Context? context)
    {
        var id = $"episode-{_number}-{_episodes++}";
        _json.WriteStartObject();
        _json.WriteString("id", id);
        _json.WritePropertyName("context");
        if (context is null)
        {
            _json.WriteRawValue(Target.Contexts![_random.Next(Target.Contexts.Length)], skipInputValidation: true);
        }
        else
        {
            ContextJson.Write(_json, Problem, context);
        }

        _json.WriteEndObject();
        return id;
    }

    private void WriteOutcome(string? id, Context context, JsonElement decision)
    {
        _json.WriteStartObject();
        if (id is not null)
        {
            _json.WriteString("id", id);
        }

        _json.WriteStartArray("steps");
        var (trial, policy) = (Target.World.TrialOf(context, Problem.DefaultStart!.Value), decision.GetProperty("policy"));
        for (var (step, state) = (0, trial.Start); step < Problem.Horizon && state >= 0; step++)
        {
            var action = policy[step].GetProperty(Problem.States[state]).GetString()!;
            var outcome = trial.Act(step, state, Problem.ActionNames.Find(action, "policy"), _random);
            _json.WriteStartObject();
            _json.WriteString("state", Problem.States[state]);
            _json.WriteString("action", action);
            _json.WriteNumber("reward", outcome.Reward);
            _json.WriteEndObject();
            state = outcome.Next;
        }

        _json.WriteEndArray();
        _json.WriteEndObject();
    }

    /// <summary>The JSON written since the last call. It is valid until more is written.</summary>
    private ReadOnlyMemory<byte> Written()
    {
        _json.Flush();
        var written = _buffer.WrittenMemory;
        _buffer.ResetWrittenCount();
        _json.Reset();
        return written;
    }
}
