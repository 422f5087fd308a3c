using System.Globalization;
using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests.Specs;

public class SpecTests
{
    private const string Everything = """
        {
          "start": {"declined": 0.333, "funded": 0.666}, "allowedActions": {"funded": ["retry", "wait"]},
          "retiredActions": ["email"], "holdoutShare": 0.1, "mode": "shadow",
          "stateFeatures": {"funded": {"cash": true}},
          "actionFeatures": {"wait": {"cost": 0}, "email": {"cost": 0.5, "by": "mail"}},
          "stationary": false, "oracle": "logistic", "totalEpisodes": 9000, "window": 500, "seed": -9007199254740993,
          "delta": 0.1, "episodeTimeout": "P2W", "outcomeDelay": "PT1.5S", "defaultReward": 0.25, "baseline": "wait"
        }
        """;

    [Theory]
    [InlineData("en-US")]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void A_written_spec_reads_back_the_same_in_any_locale(string culture)
    {
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        var written = SpecWriter.ToUtf8(Examples.Spec(Everything));

        var spec = SpecReader.ReadLearner(JsonElement.Parse(written));

        Assert.Equal(written, SpecWriter.ToUtf8(spec));
        Assert.Equal(
            (TimeSpan.FromDays(14), TimeSpan.FromSeconds(1.5), -9007199254740993),
            (spec.EpisodeTimeout, spec.OutcomeDelay, spec.Seed));
        Assert.Equal((ScheduleKind.Known, 4, 5), (spec.Schedule, spec.Problem.Allowed.Count, spec.Problem.Declared.Count));
    }

    [Theory]
    [InlineData("""{"horizon": 0}""", "horizon is 0, but it must be a whole number from 1 to 1000")]
    [InlineData("""{"horizon": null}""", "horizon is null")]
    [InlineData("""{"horizn": 2}""", "unknown field 'horizn'. Did you mean 'horizon'?")]
    [InlineData("""{"states": ["a", "a"]}""", "states has 'a' twice")]
    [InlineData("""{"actions": []}""", "at least one name")]
    [InlineData("""{"actions": ["a\u0000"]}""", "no control characters")]
    [InlineData("""{"start": "declind"}""", "Did you mean 'declined'?")]
    [InlineData("""{"start": {"declined": 0.5}}""", "add up to 0.5")]
    [InlineData("""{"features": {"amount": "float"}}""", "features.amount is 'float'")]
    [InlineData("""{"returnRange": [1, 1]}""", "returnRange is [1,1]")]
    [InlineData("""{"allowedActions": {"funded": []}}""", "allowedActions.funded is []")]
    [InlineData("""{"retiredActions": ["wait", "retry", "email"]}""", "leaves state 'declined' with no action")]
    [InlineData("""{"episodeTimeout": "P91D"}""", "to P90D")]
    [InlineData("""{"outcomeDelay": "1 hour"}""", "ISO 8601")]
    [InlineData("""{"holdoutShare": 0.1}""", "baseline is missing")]
    [InlineData("""{"baseline": {"declined": "wait"}}""", "no action for state 'funded'")]
    [InlineData("""{"baseline": ["wait"]}""", "has 1 steps, but the horizon is 3")]
    [InlineData("""{"baseline": "email", "retiredActions": ["email"]}""", "retired action 'email'")]
    [InlineData("""{"schedule": "known"}""", "totalEpisodes goes with")]
    [InlineData("""{"tuning": "paper", "window": 10}""", "window can't be used with the paper tuning")]
    [InlineData("""{"oracle": "finite"}""", "models is missing")]
    [InlineData("""{"oracle": "finite", "models": [{"steps": {}}]}""", "models[0].steps lacks action 'wait' in state 'declined'")]
    [InlineData("""{"oracle": "logistc"}""", "Did you mean 'logistic'?")]
    [InlineData("""{"coverSolver": "simplex"}""", "coverSolver is 'simplex'")]
    [InlineData("""{"stateFeatures": {"fundd": {"a": 1}}}""", "stateFeatures has 'fundd', which is not a declared state.")]
    [InlineData("""{"actionFeatures": {"wait": {"a": 1}, "retry": {"a": "2"}}}""", "gives 'a' as a number for 'wait' and")]
    [InlineData("""{"actionFeatures": {"wait": {"a": [1]}}}""", "actionFeatures.wait.a is [1], but it must be a number, a text")]
    public void A_bad_spec_is_refused_with_its_cause(string changes, string expected) =>
        Assert.Contains(
            expected, Assert.Throws<InvalidInputException>(() => Examples.Learner(changes)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData(10, 713, 25, 0, "paper", true)]
    [InlineData(20, 713, 25, 0, "paper", false)]
    [InlineData(200, 500, 6, 0, "calibrated", true)]
    [InlineData(365, 20, 5, 0, "calibrated", true)]
    [InlineData(2, 4096, 1000, 0, "calibrated", false)]
    [InlineData(1, 5000, 1, 0, "calibrated", false)]
    [InlineData(1, 1, 1001, 0, "calibrated", false)]
    [InlineData(1, 100, 30_000, 29_000, "calibrated", true)]
    [InlineData(2, 100, 30_000, 29_000, "calibrated", false)]
    [InlineData(1, 1, 30_001, 30_000, "calibrated", false)]
    public void The_work_of_a_spec_is_limited(int horizon, int states, int actions, int retired, string tuning, bool fits)
    {
        var refusal = Record.Exception(() => Examples.Spec(JsonSerializer.Serialize(new
        {
            horizon,
            tuning,
            start = "n0",
            states = Enumerable.Range(0, states).Select(i => $"n{i}"),
            actions = Enumerable.Range(0, actions).Select(i => $"n{i}"),
            retiredActions = Enumerable.Range(0, retired).Select(i => $"n{i}"),
        })));

        Assert.Equal(
            fits ? null : InvalidInputException.OverLimit, refusal is null ? null : ((InvalidInputException)refusal).Code);
    }

    [Fact]
    public void Whole_numbers_may_be_written_with_a_fraction_of_zero()
    {
        var spec = Examples.Spec("""{"horizon": 2.0, "seed": 9007199254740993.0, "window": 1e3}""");

        Assert.Equal((2, 9007199254740993, 1000), (spec.Problem.Horizon, spec.Seed, spec.Window));
    }

    [Fact]
    public void A_grown_spec_keeps_its_indices_and_its_seed_whatever_the_new_order()
    {
        const string changes = """
            {"states": ["new", "funded", "declined"], "features": {"age": "number", "plan": "category", "amount": "number"}}
            """;

        var grown = SpecReader.ReadLearner(Examples.Json(changes), defaultSeed: 1, previous: Examples.Spec("""{"seed": 7}"""));

        Assert.Equal(["declined", "funded", "new"], grown.Problem.States);
        Assert.Equal(
            [("amount", 0), ("plan", 0), ("age", 1)], grown.Problem.Features.Select(feature => (feature.Name, feature.Slot)));
        Assert.Equal(7, grown.Seed);
    }

    [Theory]
    [InlineData("""{"horizon": 4}""", "horizon can't change from 3 to 4")]
    [InlineData("""{"states": ["declined"]}""", "states no longer has 'funded'")]
    [InlineData("""{"actions": ["wait", "retry"]}""", "list it in retiredActions")]
    [InlineData(
        """{"features": {"amount": "category", "plan": "category"}}""", "features.amount can't change from number to category")]
    [InlineData("""{"allowedActions": {"funded": ["wait"]}}""", "no longer allows 'retry' in 'funded'")]
    [InlineData("""{"tuning": "paper"}""", "tuning can't change")]
    public void An_incompatible_change_says_why(string changes, string expected)
    {
        var refusal =
            Assert.Throws<InvalidInputException>(() => SpecReader.ReadLearner(Examples.Json(changes), previous: Examples.Spec()));

        Assert.Equal(InvalidInputException.Incompatible, refusal.Code);
        Assert.Contains(expected, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Mutated_specs_are_read_or_refused_and_never_crash() => Seeded.Check(3000, random =>
    {
        string[] values =
        [
            "null", "-1", "1e308", "0.5", "true", "[]", "{}", "[[]]", "[null]", """{"funded": 1}""",
            "\"\"", "\"wait\"", "\"PW\"", "\"-P1D\"",
        ];
        var fields = JsonElement.Parse(SpecWriter.ToUtf8(Examples.Spec(Everything))).EnumerateObject()
            .Select(field =>
                $"\"{field.Name}\": {(random.Next(12) == 0 ? values[random.Next(values.Length)] : field.Value.GetRawText())}");

        var failure = Record.Exception(() =>
            new Learner(SpecReader.ReadLearner(JsonElement.Parse($"{{{string.Join(',', fields)}}}")), Toolkit.Managed));

        Assert.True(failure is null or InvalidInputException, failure?.ToString());
    });
}
