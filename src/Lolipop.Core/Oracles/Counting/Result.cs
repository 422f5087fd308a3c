using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Counting;

/// <summary>A next state together with a reward. Modelling them jointly keeps "paid and ended" one event.</summary>
internal readonly record struct Result(int Next, double Reward) : IComparable<Result>
{
    public static Result Read(BinaryReader reader, Problem problem) =>
        new(reader.ReadIndex(problem.States.Count + 1) - 1, reader.ReadDouble());

    /// <summary>What some observations all gave, or null when they differ.</summary>
    public static Result? Unanimous(ReadOnlySpan<Observation> observations)
    {
        var first = new Result(observations[0].Next, observations[0].Reward);
        foreach (var (_, next, reward) in observations)
        {
            first = first.Next == Observation.Unseen ? first with { Next = next } : first;
            if (!new Result(next, reward).CouldBe(first))
            {
                return null;
            }
        }

        return first;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(Next + 1);
        writer.Write(Reward);
    }

    /// <summary>Whether this observation, which may lack its next state or its reward, could have been another result.</summary>
    public bool CouldBe(Result result) =>
        (Next == Observation.Unseen || Next == result.Next) && (double.IsNaN(Reward) || Reward == result.Reward);

    public Outcome With(double probability) => new(Next, Reward, probability);

    public int CompareTo(Result other) => Next != other.Next ? Next.CompareTo(other.Next) : Reward.CompareTo(other.Reward);
}
