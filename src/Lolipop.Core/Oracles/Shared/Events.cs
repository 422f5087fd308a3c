using System.IO.Hashing;
using System.Runtime.InteropServices;
using Lolipop.Core.Oracles.Amounts;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>
/// The classes of the shared regression. Each is a move with a class of reward, and means the same in every state. One more, the
/// last, stands for whatever they leave out.
/// </summary>
/// <param name="exactRewards">The rewards that aren't amounts.</param>
/// <param name="moves">Each move's next state from each state that there was at the fit.</param>
/// <param name="events">The classes but the last.</param>
/// <param name="overflowReward">The class of reward of a move that overflows.</param>
internal sealed class Events(double[] exactRewards, int[][] moves, (int Move, double Reward)[] events, double overflowReward)
{
    /// <summary>Sets of classes are the bits of one number.</summary>
    private const int MostEvents = 40;

    private readonly Result?[]?[] _results = new Result?[]?[moves[0].Length];

    public double[] ExactRewards => exactRewards;

    public int Count => events.Length + 1;

    public int Other => events.Length;

    /// <summary>Finds the events of a training set, the commonest first.</summary>
    public static Events Find(TrainingSet data)
    {
        var (exact, moves) = (RewardClasses.Shared(data), Moves.Find(data));
        var draft = new Events(exact, moves, [], 0);
        var (counts, overflows) = (new Dictionary<(int Move, double Reward), double>(), new Dictionary<double, double>());
        var tallies = Tally.Of(RewardClasses.Except(data, exact));
        var shifting = tallies.Where(tally => tally.Results.Any(result => result.Next >= 0)).Select(tally => tally.Cell.Action)
            .ToHashSet();
        foreach (var tally in tallies)
        {
            foreach (var (result, count) in tally.Results.Zip(tally.Counts))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(
                    counts, (draft.MoveOf(tally.Cell.State, result.Next), result.Reward), out _) += count;
                if (result.Next == Outcome.Ended && shifting.Contains(tally.Cell.Action))
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(overflows, result.Reward, out _) += count;
                }
            }
        }

        var commonest = counts.Where(each => each.Key.Move >= 0).OrderByDescending(each => each.Value).Take(MostEvents);
        return new Events(
            exact, moves, [.. commonest.Select(each => each.Key)], overflows.DefaultIfEmpty().MaxBy(each => each.Value).Key);
    }

    public static Events Read(BinaryReader reader, Problem problem)
    {
        var (exact, moves) = (reader.ReadNumbers<double>(), reader.ReadList(reader.ReadNumbers<int>));
        var events = reader.ReadList(() => (reader.ReadIndex(moves.Length), reader.ReadDouble()));
        BinaryFormat.Require(moves.Length > 0 && events.Length <= MostEvents);
        BinaryFormat.Require(moves.All(move => move.Length == moves[0].Length && move.All(next => next < problem.States.Count)));
        return new Events(exact, moves, events, reader.ReadDouble());
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteNumbers<double>(exactRewards);
        writer.WriteList(moves, move => writer.WriteNumbers<int>(move));
        writer.WriteList(events, each =>
        {
            writer.WriteCount(each.Move);
            writer.Write(each.Reward);
        });
        writer.Write(overflowReward);
    }

    /// <summary>A name that a class has in any fit.</summary>
    public ulong KeyOf(int index) => index == Other ? 0 : Draw.Mix(
        XxHash3.HashToUInt64(MemoryMarshal.AsBytes(moves[events[index].Move].AsSpan())),
        BitConverter.DoubleToUInt64Bits(events[index].Reward));

    /// <summary>The first move that leads from one state to another, or -1.</summary>
    public int MoveOf(int state, int next)
    {
        for (var move = 0; move < moves.Length && state < _results.Length; move++)
        {
            if (moves[move][state] == next)
            {
                return move;
            }
        }

        return -1;
    }

    /// <summary>What each class but the last comes to in a state, or null where it can't happen.</summary>
    public Result?[] ResultsIn(int state) => state >= _results.Length
        ? new Result?[events.Length]
        : _results[state] ??= Array.ConvertAll(events, each => moves[each.Move][state] switch
        {
            Moves.Overflow => new Result(Outcome.Ended, overflowReward),
            < Outcome.Ended => (Result?)null,
            var next => new Result(next, each.Reward),
        });

    /// <summary>The classes that can happen in a state, as bits.</summary>
    public ulong PossibleIn(int state) => Fitting(state, new Result(Observation.Unseen, double.NaN)) | (1UL << Other);

    /// <summary>The classes but the last that an observation could have been, as bits.</summary>
    public ulong Fitting(int state, Result seen)
    {
        var (results, classes) = (ResultsIn(state), 0UL);
        for (var k = 0; k < results.Length; k++)
        {
            classes |= results[k] is { } result && seen.CouldBe(result) ? 1UL << k : 0;
        }

        return classes;
    }
}
