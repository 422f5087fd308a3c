using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>One way in which a <see cref="Funnel"/> breaks the model's assumptions.</summary>
internal enum Twist
{
    None,

    /// <summary>A sale pays the basket's value, with noise that grows with it.</summary>
    Money,

    /// <summary>Calls are answered only by the young and the old.</summary>
    Peaks,

    /// <summary>From episode 6,000 on, mail no longer warms anyone.</summary>
    Swap,

    /// <summary>From episode 6,000 on, a call to a warm lead sells.</summary>
    Sleeper,

    /// <summary>Mail fades, and calls improve, a little every 500 episodes.</summary>
    Drift,

    /// <summary>An imported log comes from the days when discounts worked and mail didn't.</summary>
    StaleLog,

    /// <summary>A call works only at the second step.</summary>
    Step,
}

/// <summary>Four steps in which a lead goes from cold to warm to hot, and may buy or leave.</summary>
internal sealed class Funnel(Twist twist) : Scenario
{
    private const int Mail = 0;
    private const int Call = 1;
    private const int Discount = 2;
    private const int Hot = 2;
    private const int Past = -1;

    public override string Name => $"Funnel{twist}";

    public override int Episodes => 16_000;

    protected override bool DependsOnStep => twist == Twist.Step;

    public override IEnumerable<Trajectory> Log(Random random) =>
        Enumerable.Range(0, twist == Twist.StaleLog ? 8000 : 0).Select(_ =>
    {
        var (context, steps) = (Draw(random), new List<Step>());
        for (var state = 0; state != Outcome.Ended && steps.Count < Problem.Horizon;)
        {
            var action = random.Next(3);
            var outcomes = Follows(new Moment(context, steps.Count, Past), state, action);
            var drawn =
                outcomes[Simulation.Environments.Sampling.Choose<Outcome>(random, outcomes, outcome => outcome.Probability)];
            steps.Add(new Step(state, action, drawn.Reward));
            state = drawn.Next;
        }

        return new Trajectory(context, [.. steps]) { LoggedProbabilities = [.. steps.Select(_ => 1.0 / 3)] };
    });

    protected override object Structure() => new
    {
        horizon = 4,
        states = (string[])["cold", "warm", "hot"],
        start = "cold",
        actions = (string[])["mail", "call", "discount"],
        features = new { age = "number", basket = "number" },
        returnRange = (int[])(twist == Twist.Money ? [-30, 3000] : [0, 1]),
    };

    protected override Context Draw(Random random) =>
        ContextOf(random.Next(18, 80), Math.Round(Math.Min(1500, LogNormal.Sample(random, 4, 1)), 2));

    protected override int Era(int episode) => twist switch
    {
        Twist.Swap or Twist.Sleeper => episode < 6000 ? 0 : 1,
        Twist.Drift => episode / 500,
        _ => 0,
    };

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var buys = Sigmoid(-3 + (1.1 * state) + BuyingLogit(at, state, action));
        var warms = (1 - buys) * Sigmoid(WarmingLogit(at, action) + ((at.Number() - 48) / 60));
        var rest = 1 - buys - warms;
        var reward = twist == Twist.Money ? at.Number(1) - (action == Discount ? 25 : 0) : action == Discount ? 0.6 : 1;
        return
        [
            new(Outcome.Ended, reward, buys), new(Math.Min(Hot, state + 1), 0, warms),
            new(state, 0, 0.8 * rest), new(Outcome.Ended, 0, 0.2 * rest),
        ];
    }

    protected override double Noise(Outcome outcome, Random random) =>
        twist == Twist.Money && outcome.Reward > 0 ? outcome.Reward * (random.NextDouble() - 0.5) : 0;

    private double BuyingLogit(Moment at, int state, int action) => action switch
    {
        Discount => at.Era == Past ? 2.5 : 0.8,
        Call when twist == Twist.Sleeper && at.Era > 0 && state == 1 => 2.6,
        Call when twist == Twist.Step => at.Step == 1 ? 2.4 : -1,
        Call => 0.3,
        _ => 0,
    };

    private double WarmingLogit(Moment at, int action) => (action, twist) switch
    {
        (Mail, Twist.Swap or Twist.StaleLog) when at.Era != 0 => -2.5,
        (Mail, Twist.Drift) => 0.6 - (0.08 * at.Era),
        (Mail, _) => 0.6,
        (Call, Twist.Peaks) => at.Number() is < 30 or > 64 ? 2.5 : -2,
        (Call, Twist.Drift) => -0.7 + (0.05 * at.Era),
        (Call, _) => -0.7,
        _ => -1.5,
    };
}
