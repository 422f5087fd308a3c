using Lolipop.Core.Covers;
using Lolipop.Core.Input;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Amounts;
using Lolipop.Core.Oracles.Auto;
using Lolipop.Core.Oracles.Finite;
using Lolipop.Core.Oracles.Logistic;
using Lolipop.Core.Oracles.Shared;
using Lolipop.Core.Oracles.Tabular;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>The oracles and cover solvers that specs can name: Core's own, and those that a host adds.</summary>
internal sealed class Toolkit
{
    private readonly Dictionary<string, IOfflineOracle> _oracles = [];
    private readonly Dictionary<string, ICoverSolver> _solvers;

    public Toolkit(IEnumerable<IOfflineOracle> oracles, IEnumerable<ICoverSolver> solvers)
    {
        IOfflineOracle[] builtIn =
        [
            new AutoOracle(),
            new TwoPartOracle(new TabularOracle()),
            new TwoPartOracle(new LogisticOracle()),
            new SharedOracle(),
            new FiniteOracle([]),
        ];
        foreach (var oracle in builtIn.Concat(oracles))
        {
            if (!_oracles.TryAdd(oracle.Name, oracle))
            {
                throw new ArgumentException($"Two oracles are named '{oracle.Name}'. Give yours another name.", nameof(oracles));
            }
        }

        _solvers = solvers.Prepend(new DinkelbachSolver()).ToDictionary(solver => solver.Name);
    }

    /// <summary>Core's own, which need no native code.</summary>
    public static Toolkit Managed { get; } = new([], []);

    public IOfflineOracle OracleFor(LearnerSpec spec) =>
        spec.Oracle == LearnerSpec.FiniteOracle ? new FiniteOracle(spec.Models) : Find(_oracles, "oracle", spec.Oracle);

    public ICoverSolver SolverFor(LearnerSpec spec) => Find(_solvers, "coverSolver", spec.CoverSolver);

    /// <summary>The oracle that reads a stored model.</summary>
    public IOfflineOracle Loader(string name) => _oracles.GetValueOrDefault(name)
        ?? throw new InvalidDataException(
            $"A stored model needs the oracle {Wording.Quote(name)}. Register it with this server.");

    private static T Find<T>(Dictionary<string, T> known, string field, string name) => known.TryGetValue(name, out var found)
        ? found
        : throw new InvalidInputException(
            $"{field} is {Wording.Quote(name)}, which this server doesn't have. {Wording.Suggest(name, known.Keys)}");
}
