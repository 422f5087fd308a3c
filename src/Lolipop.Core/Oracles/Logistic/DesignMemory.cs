using System.Buffers;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>The memory that one fit's <see cref="Design"/>s take turns to use.</summary>
/// <param name="contexts">The number of contexts in the training set.</param>
internal sealed class DesignMemory(int contexts) : IDisposable
{
    /// <summary>Larger arrays aren't pooled, since the pool would keep them long after the rare fit that needs them.</summary>
    private const int MostPooled = 1 << 19;

    private readonly double[] _pooled = ArrayPool<double>.Shared.Rent(MostPooled);
    private double[]? _large;

    /// <summary>For each context, one more than its row, or 0. A design leaves it all 0.</summary>
    public int[] RowOfContext { get; } = new int[contexts];

    public List<int> ContextOfRow { get; } = new(contexts);

    /// <summary>An array that begins with so many zeros. It holds them until the next call.</summary>
    public double[] Zeros(int count)
    {
        var numbers = count <= MostPooled ? _pooled : _large ??= GC.AllocateUninitializedArray<double>(Design.MostNumbers);
        numbers.AsSpan(0, count).Clear();
        return numbers;
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(_pooled);
}
