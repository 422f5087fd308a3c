using System.Text;
using Lolipop.Core.Problems;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Indexes;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Persistence;
using Lolipop.Storage;
using static Lolipop.Grains.Tests.Support.Samples;

namespace Lolipop.Grains.Tests.Persistence;

public sealed class StoredRecordTests
{
    private static readonly StateSerializer Serializer = new();

    private static readonly Episode[] Episodes =
    [
        Open("open 🍭") with { Offered = [1, 2, 20_000], Serving = Open("").Serving! with { HoldoutShare = 0.1, Baseline = 9 } },
        Completed("done"),
        Episode.Imported("logged", Context.Empty, [new Step(300, 2, -1), new Step(0, 0, 1e9)], [0.25, 1]) with
        {
            Weight = 2.5,
            LoggedAt = Monday,
            LoggedHoldout = true,
        },
    ];

    private static readonly LearnerState Learner =
        new("0a", Monday, "specs/1", [new StoredModel("models/1", new ModelInfo(1, Monday, 0, 1, 0, null))])
        {
            Pinned = 1,
            End = new JobEnd(JobPhase.Done, "results/1", EstimatedError: 0),
        };

    private static readonly TenantState Tenant =
        new(
            Monday,
            new Quotas(0, 0, 0, null, TimeSpan.FromDays(1)),
            [new StoredKey("ab", new KeyInfo("1", Role.Reader, Monday))],
            ["l"],
            [],
            Erasing: false);

    private static readonly Dictionary<string, (byte[] Valid, Action<byte[]> Decode)> Formats = new()
    {
        ["entry"] = (Entry().Bytes.ToArray(), bytes => JournalBatch.ReadAll(bytes).ForEach(
            found => _ = (found.Record as EpisodeRecord)?.Episode.Serving?.Decision)),
        ["checkpoint"] = (SampleCheckpoint(), bytes => EmptyState().Restore(bytes)),
    };

    public static TheoryData<string> FormatNames => [.. Formats.Keys];

    [Fact]
    public void Episodes_come_back_as_they_were_written_in_order_or_singly()
    {
        var entry = Entry();

        Assert.Equivalent(
            Episodes.Select(Parts),
            JournalBatch.ReadAll(entry.Bytes).Select(found => Parts(((EpisodeRecord)found.Record).Episode)),
            strict: true);
        Assert.Equal(
            Episodes.Select(episode => EpisodeKey.Of(episode.Id)),
            entry.Changes.Select(change => JournalBatch.ReadOne(entry.Bytes, change.Stored.Latest.Offset)!.Key));
        Assert.Equal(["done", "logged"], JournalBatch.ReadClosed(entry.Bytes, floor: 0).Select(episode => episode.Id));

        static object Parts(Episode e) => new
        {
            Head = (e.Id, e.Status, e.StartedAt, e.EndsAt, e.Next, e.Context.Hash).ToString(),
            Served = (e.Serving?.Start, e.Serving?.ModelVersion, e.Serving?.Epoch, e.Serving?.Segment, e.Serving?.Arm).ToString(),
            Extras = (e.Weight, e.LoggedAt, e.LoggedHoldout, e.Serving?.HoldoutShare, e.Serving?.Baseline).ToString(),
            e.Offered,
            e.Serving?.Excluded,
            e.Steps,
            Probabilities = e.ActionProbabilities(),
        };
    }

    [Fact]
    public void Grain_state_keeps_its_zeros_and_holds_no_type_names()
    {
        var text = Encoding.UTF8.GetString(Store(Tenant));

        Assert.StartsWith("""{"format":2,""", text, StringComparison.Ordinal);
        Assert.DoesNotContain("Lolipop", text, StringComparison.Ordinal);
        Assert.Equivalent(Tenant, Serializer.Deserialize<Stored<TenantState>>(new(text)).State, strict: true);
        Assert.Equivalent(Learner, Serializer.Deserialize<Stored<LearnerState>>(new(Store(Learner))).State, strict: true);
    }

    [Fact]
    public void State_from_a_later_release_is_refused_by_its_format()
    {
        var error = Assert.Throws<InvalidDataException>(
            () => Serializer.Deserialize<Stored<TenantState>>(new(SealedJson.Seal("""{"format": 3, "state": 7}"""u8))));

        Assert.Contains("format 3", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Grain_state_with_any_one_bit_changed_is_damaged()
    {
        var bytes = Store(Learner);
        for (var bit = 0; bit < 8 * bytes.Length; bit++)
        {
            var changed = bytes.ToArray();
            changed[bit / 8] ^= (byte)(1 << (bit % 8));

            Assert.True(Serializer.Deserialize<Stored<LearnerState>>(new(changed)).IsDamaged, $"Bit {bit} went unnoticed.");
        }
    }

    [Theory]
    [MemberData(nameof(FormatNames))]
    public void Damaged_bytes_are_read_or_refused_as_damaged_within_bounded_memory(string format)
    {
        var ((valid, decode), random, refused) = (Formats[format], new Random(8), 0);
        decode(valid);
        for (var round = 0; round < 3000; round++)
        {
            var bytes = valid[..(round % 4 == 0 ? random.Next(1, valid.Length) : valid.Length)];
            var at = random.Next(bytes.Length);
            bytes.AsSpan(at, Math.Min(round % 7, bytes.Length - at)).Fill((byte)(round % 2 == 0 ? 0xFF : random.Next(256)));
            var allocated = GC.GetAllocatedBytesForCurrentThread();

            var error = Record.Exception(() => decode(bytes));

            Assert.True(error is null or InvalidDataException, $"Round {round} threw {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, 1 << 20);
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 500, 3000);
    }

    private static byte[] Store<T>(T state) => Serializer.Serialize(new Stored<T> { State = state }).ToArray();

    private static JournalBatch Entry()
    {
        var batch = new JournalBatch(position: 0);
        Array.ForEach(Episodes, episode => batch.Changes.Add((default, StoredEpisode.Begin(episode, batch.Add))));
        return batch;
    }

    private static ShardState EmptyState() => new("journal", inJob: false, new ClosedIndex(store: null!));

    private static byte[] SampleCheckpoint()
    {
        var state = EmptyState();
        Array.ForEach(Episodes, episode => state.Add(EpisodeKey.Of(episode.Id), episode, new(12, 3)));
        return state.ToCheckpoint();
    }
}
