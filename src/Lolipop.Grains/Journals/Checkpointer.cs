using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Journals;

/// <summary>
/// Writes a shard's checkpoints while its commits go on, and deletes what they replace. The journal is the fence against another
/// activation: nothing is written before an append has shown that this one owns it, and nothing deleted before a second has.
/// </summary>
internal sealed class Checkpointer
{
    private const int RecordsPerCheckpoint = 4096;
    private const int BytesPerCheckpoint = 8 << 20;

    private readonly ShardState _state;
    private readonly CheckpointFolder _folder;
    private readonly Func<Task> _append;
    private readonly CoalescingWorker _rounds;
    private long _end;
    private long _records;
    private long _bytes;

    /// <param name="state">The state, as just loaded.</param>
    /// <param name="folder">Where its checkpoints go.</param>
    /// <param name="append">Appends an entry, even an empty one.</param>
    public Checkpointer(ShardState state, CheckpointFolder folder, Func<Task> append)
    {
        _state = state;
        _folder = folder;
        _append = append;
        _rounds = new CoalescingWorker(WriteAsync);
        _end = state.End;
    }

    public Task Idle => _rounds.Idle;

    /// <summary>A checkpoint holds every open episode, so the more there are, the rarer it is.</summary>
    public void RequestIfDue()
    {
        var held = _state.Open.Entries.Count + (_state.Waiting.Count / 4);
        var isDue = _state.Records - _records >= Math.Max(RecordsPerCheckpoint, held / 2)
            || _state.Bytes - _bytes >= BytesPerCheckpoint + (64L * held);
        if (isDue && Idle.IsCompleted)
        {
            _rounds.Request();
        }
    }

    /// <summary>Completes when a checkpoint covers all that is durable now.</summary>
    public Task NextAsync() => _rounds.NextAsync();

    private async Task WriteAsync()
    {
        if (_state.End == _end)
        {
            await _append();
        }

        await _state.Closed.FlushAsync(_state.Floor);
        _end = _state.End;
        var records = _state.Records;
        var bytes = _state.Bytes;
        await _folder.WriteAsync(_end, _state.ToCheckpoint());
        _records = records;
        _bytes = bytes;

        await _append();
        await _folder.DeleteBeforeAsync(_end);
        await _state.Closed.CompactAsync(_state.Floor);
    }
}
