using Lolipop.Core.Auditing;
using Lolipop.Studies.Scenarios;

namespace Lolipop.Optimization.Tests.Studies;

/// <summary>Short seeded runs that fail when learning gets clearly worse. Each ceiling is about twice the usual regret.</summary>
public class ScenarioTests
{
    [Theory]
    [InlineData("Taxi", 800, false, 18_000)]
    [InlineData("Taxi", 800, true, 18_000)]
    [InlineData("Maze", 800, false, 25_000)]
    [InlineData("Seats", 500, false, 2500)]
    [InlineData("DeepSea", 500, false, 50)]
    [InlineData("CombinationLock", 500, false, 120)]
    [InlineData("Forest", 30, false, 2500)]
    [InlineData("Money", 4000, false, 8000)]
    [InlineData("Catalogue", 1500, true, 200)]
    [InlineData("Outreach", 800, true, 130)]
    public void Regret_stays_low(string name, int episodes, bool withFeatures, double ceiling) =>
        Assert.InRange(ScenarioRun.Play(Suites.Named(name), seed: 1, withFeatures, episodes).Run.Regret, 0, ceiling);

    [Theory]
    [InlineData("Swap", 12_000, 400, DiagnosticKind.Change)]
    [InlineData("BiasedLog", 4000, 120, DiagnosticKind.ImportDisagrees)]
    [InlineData("Payday", 3000, 200, DiagnosticKind.StepDependence)]
    internal void The_learner_recovers_and_says_from_what(string name, int episodes, double ceiling, DiagnosticKind kind)
    {
        var played = ScenarioRun.Play(Suites.Named(name), seed: 1, withFeatures: false, episodes);

        Assert.InRange(played.Run.Regret, 0, ceiling);
        Assert.Contains(played.Final.Diagnostics, diagnostic => diagnostic.Kind == kind);
    }
}
