namespace Lolipop.Cluster.Tests.Simulation;

/// <summary>Faults of the link to storage come first, and those that may cost a silo its life last.</summary>
internal enum Harm
{
    /// <summary>Storage carries a request out, and the connection breaks before the reply.</summary>
    LostReply,

    /// <summary>The reply comes late, often after the caller has given up and tried again.</summary>
    LateReply,

    /// <summary>The caller is told that a request failed, and storage carries it out later.</summary>
    LateRequest,

    /// <summary>Storage carries a request out twice, and the caller gets the second reply.</summary>
    RepeatedRequest,

    /// <summary>Storage answers 503 to everyone.</summary>
    Throttling,

    /// <summary>A silo's clock jumps to as much as an hour ahead or behind, and stays there.</summary>
    ClockSkew,
    CutFromStorage,
    CutFromPeers,

    /// <summary>A silo reaches blobs and clients, but no peer or table, and serves on while others take its grains.</summary>
    SplitBrain,
    Kill,
}

/// <summary>The work that a fault waits for, so as to strike in the middle of it.</summary>
internal enum Work
{
    Episode,
    Fit,
    Import,
    Erasure,
    Deletion,
    Job,
    Backup,
}

/// <summary>One fault of a series.</summary>
/// <param name="Harm">What happens.</param>
/// <param name="Work">What it interrupts.</param>
/// <param name="Skip">How many of that work's requests to storage pass first.</param>
/// <param name="Size">From 0 to 1: how long it lasts, or how far a clock moves.</param>
/// <param name="Slot">The silo that suffers if the request is the backup's, and so no silo's.</param>
internal sealed record PlannedFault(Harm Harm, Work Work, int Skip, double Size, int Slot)
{
    /// <summary>Whether the cluster may lose a silo by it.</summary>
    public bool IsGrave => Harm >= Harm.CutFromPeers;

    /// <summary>Every kind of harm comes in each 31 faults, and every kind of work in each 7.</summary>
    public static IEnumerable<PlannedFault> Series(int seed)
    {
        var random = new Random(seed);

        // A grave fault takes about as long as ten mild ones.
        var harms = Enum.GetValues<Harm>().SelectMany(harm => Enumerable.Repeat(harm, harm < Harm.CutFromPeers ? 4 : 1));
        return Shuffles([.. harms], random)
            .Zip(Shuffles(Enum.GetValues<Work>(), random))
            .Select(next => new PlannedFault(next.First, next.Second, random.Next(3), random.NextDouble(), random.Next(3)));
    }

    private static IEnumerable<T> Shuffles<T>(T[] items, Random random)
    {
        while (true)
        {
            random.Shuffle(items);
            foreach (var item in items)
            {
                yield return item;
            }
        }
    }
}
