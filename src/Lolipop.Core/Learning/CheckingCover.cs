using System.Runtime.InteropServices;
using Lolipop.Core.Auditing;
using Lolipop.Core.Covers;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;

namespace Lolipop.Core.Learning;

/// <summary>
/// A calibrated learner's cover. The optimistic policy leads, and learns what the model knows that it doesn't know. The rest
/// check what the model thinks that it knows, on a budget: inverse gap weights make each cost the same share of it, whatever its
/// regret.
/// </summary>
internal sealed class CheckingCover(ICoverSolver solver, Calibration calibration)
{
    /// <summary>A cover samples its targets to stay near this many policies, and this many cells in their tables.</summary>
    private const int MostPolicies = 256;

    private const int MostCells = 1_000_000;
    private const int FewestPolicies = 16;

    /// <summary>One vector of targets.</summary>
    private const int MostRoutes = 8;

    /// <summary>
    /// The most layers × pairs that routes are sought over, and layers² × states × pairs that trust is worked out over.
    /// </summary>
    private const int MostRouteWork = 100_000;

    private const int MostTrustWork = 500_000;

    /// <summary>A state that the greedy policy avoids matters this much, beside one that it goes to.</summary>
    private const double RouteImportance = 0.3;

    /// <summary>The clock of the checking budget starts here, since the first episodes explore anyway.</summary>
    private const double FirstEpisode = 100;

    /// <summary>Builds the cover.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="snapshot">The snapshot that serves.</param>
    /// <param name="situation">The request.</param>
    /// <param name="estimate">Its estimated MDP.</param>
    /// <param name="growth">The segment's length over the number of episodes behind the estimate.</param>
    /// <param name="salt">Breaks ties and samples targets.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PolicyCover Build(
        Problem problem, Snapshot snapshot, Situation situation, Mdp estimate, double growth, ulong salt,
        CancellationToken cancellation)
    {
        // Late segments are long. Where the optimistic policy needs only a few of those episodes to settle its doubt,
        // the plain estimate leads, and the optimistic policy joins the cover with a weight that gives it those few.
        var start = situation.StartDistribution(problem);
        var prior = new OptimisticPrior(estimate, situation.Context, snapshot, problem.Returns, calibration, salt);
        var hopeful = estimate.Occupancy(prior.Plan.Greedy, start);
        var excess = prior.EvidenceGrowth(hopeful, growth) / calibration.Ration;
        cancellation.ThrowIfCancellationRequested();
        var plan = calibration.UsesPrior && excess <= 1 ? prior.Plan : Planner.Solve(estimate, salt);
        var cover = new CoverBuilder(
            estimate, plan, (step, state, action) => Attention(snapshot.Findings, step, state, action));
        if (calibration.UsesPrior && excess > 1)
        {
            cover.AddRationed(prior.Plan.Greedy, hopeful, penalty: excess - 1);
        }

        var budget = Budget(problem, snapshot);
        var trustedShare = 1.0;
        if (calibration.UsesCover)
        {
            var room = Math.Clamp(MostCells / hopeful.Length, FewestPolicies, MostPolicies);
            AddDeviations(
                cover, estimate.Allowed, plan == prior.Plan ? hopeful : estimate.Occupancy(plan.Greedy, start), room, salt);
            var first = new CoverProgram(estimate.Allowed, start, plan, eta: cover.Count / budget);
            trustedShare = AddRoutes(cover, first, snapshot, estimate, room, salt, cancellation);
        }

        return cover.Build((regret, share) => regret / (budget * share), situation.Start, trustedShare);
    }

    /// <summary>The regret that an episode spends on checking, while nothing is suspected.</summary>
    private double Budget(Problem problem, Snapshot snapshot)
    {
        var scale = Math.Max(snapshot.Experience.Scale, 1e-6 * problem.Returns.Width);
        var alertness = snapshot.Diagnostics.Any(diagnostic => diagnostic.Kind == DiagnosticKind.PoorFit) ? 2 : 1;
        var clock = FirstEpisode + Math.Max(0, snapshot.Episodes - snapshot.CheckingSince);
        var lasting = alertness * calibration.Checking / Math.Sqrt(clock);
        var fading = calibration.FirstChecks * FirstEpisode / (clock * clock);
        return scale * (lasting + fading);
    }

    private (double Focus, double Urgency) Attention(Findings findings, int step, int state, int action)
    {
        var logOdds = 0.0;
        foreach (var suspicion in findings.SuspicionsOf(state, action))
        {
            logOdds = step >= suspicion.FirstStep && step < suspicion.EndStep ? Math.Max(logOdds, suspicion.LogOdds) : logOdds;
        }

        var focus = findings.BlindSpots.Contains(new BlindSpot(step, state, action)) ? calibration.Focus : 1;
        return (focus, logOdds == 0 ? 1 : Math.Min(calibration.MostUrgency, Math.Exp(logOdds)));
    }

    /// <summary>
    /// Every action in the cells that the greedy policy reaches, or in a sample that favours the first step and the likelier.
    /// </summary>
    private static void AddDeviations(CoverBuilder cover, ActionSets allowed, double[] occupancy, int room, ulong salt)
    {
        var (cells, policies) = (new List<int>(), 0);
        for (var cell = 0; cell < occupancy.Length; cell++)
        {
            if (occupancy[cell] > 1e-9)
            {
                cells.Add(cell);
                policies += allowed[cell % allowed.States].Length - 1;
            }
        }

        if (policies > room)
        {
            var keys = cells.Select(cell => cell < allowed.States && occupancy[cell] == 1 ? 0 : Priority(cell)).ToArray();
            keys.AsSpan().Sort(CollectionsMarshal.AsSpan(cells));
        }

        foreach (var cell in cells.TakeWhile((_, taken) => taken < 2 || cover.Count <= room))
        {
            cover.AddDeviations(cell, occupancy[cell]);
        }

        double Priority(int cell) => Draw.ToUnit(Draw.Mix(salt + 1, (ulong)cell)) / Math.Sqrt(occupancy[cell]);
    }

    /// <summary>
    /// Lines 7 and 8 of Algorithm 1, for a sample of the states of the segment's layer. Returns the trusted share.
    /// </summary>
    private double AddRoutes(
        CoverBuilder cover, CoverProgram first, Snapshot snapshot, Mdp estimate, int room, ulong salt,
        CancellationToken cancellation)
    {
        var allowed = estimate.Allowed;
        var layer = snapshot.Segment.Layer % (1 + (MostRouteWork / allowed.Count));
        if (layer == 0 || allowed.States == 1)
        {
            return 1;
        }

        var affordsTrust = (double)layer * layer * allowed.States * allowed.Count <= MostTrustWork;
        var zeta = affordsTrust
            ? calibration.Trust * (allowed.Count + first.Eta) * (snapshot.TrainedOn + 1)
            : double.PositiveInfinity;
        var program = TrustedOccupancy.Extend(first, layer, estimate, zeta, solver, cancellation);
        var most = Math.Clamp(room * allowed.States / allowed.Count, 1, MostRoutes);
        var targets = program.Targets.Length <= most
            ? program.Targets
            : [.. program.Targets.OrderBy(state => Draw.Mix(salt, (ulong)state)).Take(most)];
        cover.Add(program, TrustedOccupancy.Routes(program, solver, targets), search: false, RouteImportance);
        return TrustedOccupancy.Share(program, estimate);
    }
}
