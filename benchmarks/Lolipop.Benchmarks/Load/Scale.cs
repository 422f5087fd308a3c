namespace Lolipop.Benchmarks.Load;

/// <summary>How long and how large a run is. The short one only shows that a benchmark works.</summary>
internal sealed record Scale(TimeSpan Round, int Rounds, int Divisor)
{
    public static Scale Full { get; } = new(TimeSpan.FromSeconds(4), Rounds: 3, Divisor: 1);

    public static Scale Short { get; } = new(TimeSpan.FromSeconds(1), Rounds: 1, Divisor: 20);

    public int Of(int count) => Math.Max(1, count / Divisor);

    /// <summary>
    /// Runs the contenders in turns, so that drift in the machine reaches all alike, and returns each one's median.
    /// </summary>
    public async Task<T[]> CompareAsync<T>(params Func<Task<T>>[] contenders)
        where T : IComparable<T>
    {
        var results = Array.ConvertAll(contenders, _ => new List<T>());
        for (var round = 0; round <= Rounds; round++)
        {
            foreach (var (i, contender) in contenders.Index())
            {
                results[i].Add(await contender());
            }
        }

        // The first round warms the compiler and the caches.
        return Array.ConvertAll(results, figures => figures.Skip(1).Order().ElementAt(Rounds / 2));
    }
}
