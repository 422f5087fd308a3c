namespace Lolipop.Core.Covers;

/// <summary>An exact solver of <see cref="CoverProgram"/>. It is called from many threads at once.</summary>
internal interface ICoverSolver
{
    /// <summary>The name that a spec's <c>coverSolver</c> uses.</summary>
    string Name { get; }

    /// <summary>Finds the route of greatest ratio to each of <paramref name="targets"/>, which are reachable states.</summary>
    Route[] Solve(CoverProgram program, int[] targets);
}
