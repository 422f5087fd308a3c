using System.Runtime.InteropServices;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>
/// Finds a few moves that between them explain the steps that were seen. A move says where it leads from every state: it ends the
/// episode, stays, goes to one state, or shifts the state's features, as "one seat fewer" does at any stock.
/// </summary>
internal static class Moves
{
    /// <summary>A move can't happen in this state.</summary>
    public const int Impossible = -3;

    /// <summary>A move leads past the last state, as selling more seats than are left does, and so ends the episode.</summary>
    public const int Overflow = -4;

    private const int MostMoves = 28;
    private const int MostCandidates = 120;

    /// <summary>Each move's next state from each state. The first move ends the episode.</summary>
    public static int[][] Find(TrainingSet data)
    {
        var counts = new Dictionary<(int From, int To), int>();
        foreach (var cell in data.VisitedCells())
        {
            foreach (var observation in data.At(cell))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, (cell.State, observation.Next), out _)++;
            }
        }

        Link[] links = [.. counts.Where(link => link.Key.To != Observation.Unseen)
            .Select(link => new Link(link.Key.From, link.Key.To, link.Value))];
        var (grid, states) = (new StateGrid(data.Problem), data.Problem.States.Count);
        var onward = Array.FindAll(links, link => link.To != Outcome.Ended);
        var shifts = Commonest(onward.SelectMany(link => grid.Between(link.From, link.To), (link, shift) => (shift, link.Worth)));
        int[][] plain =
        [
            [.. Enumerable.Range(0, states)],
            .. Commonest(onward.Select(link => (link.To, link.Worth)))
            .Select(target => Enumerable.Repeat(target, states).ToArray()),
        ];
        return ((bool[])[true, false])
            .Select(stopsAtEdge => Cover([.. shifts.Select(shift => grid.Apply(shift, stopsAtEdge)), .. plain], onward, states))
            .MaxBy(moves => LogLikelihood(moves, links))!;
    }

    private static List<T> Commonest<T>(IEnumerable<(T Item, double Worth)> votes)
        where T : notnull =>
        [.. votes.AggregateBy(vote => vote.Item, 0.0, (sum, vote) => sum + vote.Worth)
            .OrderByDescending(item => item.Value).Take(MostCandidates).Select(item => item.Key)];

    /// <summary>
    /// Greedy set cover. Among equals the earlier candidate wins, and so a shift beats the jump that it resembles.
    /// </summary>
    private static int[][] Cover(int[][] candidates, Link[] links, int states)
    {
        List<int[]> moves = [[.. Enumerable.Repeat(Outcome.Ended, states)]];
        var explained = Array.ConvertAll(candidates, move => Array.FindAll(links, link => move[link.From] == link.To).ToList());
        while (moves.Count < MostMoves
            && explained.Index().MaxBy(each => each.Item.Sum(link => link.Worth)) is (var best, [_, ..]))
        {
            var move = candidates[best];
            moves.Add(move);
            Array.ForEach(explained, left => left.RemoveAll(link => move[link.From] == link.To));
        }

        return [.. moves];
    }

    /// <summary>How well one chance for each move explains the steps, by a few rounds of expectation maximisation.</summary>
    private static double LogLikelihood(int[][] moves, Link[] links)
    {
        const double unexplained = 1e-4;
        var fitting = Array.ConvertAll(links, link => Enumerable.Range(0, moves.Length)
            .Where(move => moves[move][link.From] is var next && (next == Overflow ? Outcome.Ended : next) == link.To)
            .ToArray());
        var (chances, total) = (Array.ConvertAll(moves, _ => 1.0 / moves.Length), links.Sum(link => (double)link.Count));
        var logLikelihood = 0.0;
        for (var round = 0; round < 6; round++)
        {
            var next = new double[moves.Length];
            logLikelihood = 0;
            foreach (var (link, explaining) in links.Zip(fitting))
            {
                var chance = unexplained + explaining.Sum(move => chances[move]);
                logLikelihood += link.Count * Math.Log(chance);
                Array.ForEach(explaining, move => next[move] += link.Count * chances[move] / chance / total);
            }

            chances = next;
        }

        return logLikelihood;
    }

    private readonly record struct Link(int From, int To, int Count)
    {
        /// <summary>Explaining many different links matters more than explaining one that is often taken.</summary>
        public double Worth => Math.Sqrt(Count);
    }
}
