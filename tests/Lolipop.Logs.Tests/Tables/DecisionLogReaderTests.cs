using Lolipop.Core.Input;
using Lolipop.Logs.Drafting;
using Lolipop.Logs.Importing;

namespace Lolipop.Logs.Tests.Tables;

public sealed class DecisionLogReaderTests
{
    /// <summary>
    /// Written for these tests, in the shape that Personalizer logs: ranked ids, tagged actions and nested features.
    /// </summary>
    internal static readonly string Personalizer = string.Join(
        '\n',
        """{"_label_cost":-0.8,"_label_probability":0.9,"_label_Action":2,"_labelIndex":1,"EventId":"e1","a":[2,1],"p":[0.9,0.1],"""
        + """ "c":{"FromUrl":[{"sky":"rain"},{"age":41}],"_multi":[{"_tag":"tea","j":[{"hot":1}]},{"i":{"constant":1,"id":"soup"}}]}}""",
        """{"RewardValue":1,"EventId":"joined-nothing"}""",
        """{"_label_cost":0,"_label_probability":0.5,"_labelIndex":0,"_skipLearn":true,"EventId":"e2","c":{"_multi":[{"_tag":"tea"}]}}""",
        """{"_label_cost":-0.0,"EventId":"e3","a":[2,1],"p":[0.25,0.75],"c":{"FromUrl":[{"sky":"sun"}],"_multi":[{"_tag":"soup"},{"_tag":"tea"}]}}""");

    [Fact]
    public void A_Personalizer_log_is_one_step_episodes_whose_reward_is_minus_the_cost()
    {
        var problem = Shop.Problem(SpecDraft.Of(Bytes.Of(Personalizer), new()).Spec.ToJsonString());

        using var log = CheckedLog.Read(Bytes.Of(Personalizer), problem, new());

        Assert.Equal(["FromUrl.sky", "FromUrl.age"], problem.FeatureNames);
        Assert.Equal(
            ["e1 [rain|41] start/soup/0.8@0.9", "e3 [sun|] start/tea/0@0.25"],
            log.ReadEpisodes().Select(episode => episode.Describe(problem)));
        Assert.Equal(2, log.SkippedRows);
    }

    [Theory]
    [InlineData("""{"U":{"hour=late":1},"_multi":[{"A":{"topic=news":1}},{"A":{"topic=art":1}}]}""", "A.topic=art")]
    [InlineData("""{"U":{"hour":"late"}}""", "2")]
    public void An_action_without_an_id_is_named_by_its_features_or_else_its_number(string context, string action)
    {
        var line = $$"""{"_label_cost":1,"_label_probability":0.5,"_label_Action":2,"EventId":"e","c":{{context}}}""";
        var problem = Shop.Problem(SpecDraft.Of(Bytes.Of(line), new()).Spec.ToJsonString());

        Assert.Equal($"e [late] start/{action}/-1@0.5", Shop.Import(line, problem).Single().Describe(problem));
    }

    [Theory]
    [InlineData("""{"c":{"_multi":[{}],"_slots":[{}]},"_outcomes":[]}""", "Line 1: it is a multi-slot decision")]
    [InlineData("""{"_label_cost":0,"c":{}}""", "Line 1: it doesn't say which action was chosen")]
    [InlineData("""{"_label_cost":0,"_labelIndex":3,"c":{"_multi":[{}]}}""", "Line 1: it chose action 4")]
    [InlineData("""{"_label_cost":0,"_labelIndex":0,"_label_probability":0}""", "Line 1: probability is 0")]
    [InlineData("""{"_label_cost":0,"_labelIndex":0,"_skipLearn":true}""", "no rewarded decisions")]
    public void What_cannot_be_imported_is_named(string line, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Shop.Import(line, Shop.OneStep)).Message);
}
