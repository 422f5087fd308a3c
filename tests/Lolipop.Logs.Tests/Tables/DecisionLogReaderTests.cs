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

    [Fact]
    public void An_event_keeps_its_weight_its_offer_its_time_and_every_value_of_a_feature()
    {
        var (_, problem, episodes) = Shop.Adopt("""
            {"_label_cost":0,"_labelIndex":1,"pdrop":0.9,"Timestamp":"2026-03-04","c":{"_multi":[{"_tag":"c"},{"_tag":"a"}]}}
            {"_label_cost":"NaN","_labelIndex":0,"EventId":"unlabelled","c":{"_multi":[{"_tag":"a"}]}}
            {"_label_cost":"-1","_labelIndex":0,"EventId":"e","c":{"u":{"t=y":1,"t=x":1},"_text":"b a","_multi":[{"_tag":"b"}]}}
            """);

        Assert.Equal(["a", "b", "c"], problem.Actions);
        Assert.Equal(10, episodes[0].Frequency, 9);
        Assert.Equal([0, 2], episodes[0].Offer.Offered!);
        Assert.Equal(new DateTimeOffset(2026, 3, 4, 0, 0, 0, TimeSpan.Zero), episodes[0].Time);
        Assert.Equal("e [x+y|a+b] start/b/1@NaN", Assert.Single(episodes.Skip(1)).Describe(problem));
    }

    [Theory]
    [InlineData("""{"id":"NAME","price":PRICE}""", "kettle", "price")]
    [InlineData("""{"item":{"productId":"NAME","shop_id":3,"price":PRICE}}""", "kettle", "item.price")]
    [InlineData("""{"i":{"id=NAME":1},"j":[{"price":PRICE}]}""", "kettle", "j.price")]
    [InlineData("""{"kind":"NAME","price":PRICE}""", "kind=kettle", "price")]
    public void Actions_whose_features_vary_are_named_by_what_does_not(string item, string name, string feature)
    {
        string Item(string id, int price) => item.Replace("NAME", id).Replace("PRICE", $"{price}");

        var (draft, problem, _) = Shop.Adopt(Shop.Lines(
            41, n => $$$"""{"_label_cost":0,"a":[1],"c":{"_multi":[{{{Item("kettle", n)}}},{{{Item("lamp", 7)}}}]}}"""));

        Assert.Equal([name, name.Replace("kettle", "lamp")], problem.Actions);
        Assert.Equal(20, (double)draft.Spec["actionFeatures"]![name]![feature]!, 6);
    }

    [Fact]
    public void A_learner_that_names_actions_by_their_features_still_takes_the_log()
    {
        var problem = Shop.Problem("""{"horizon": 1, "states": ["s"], "actions": ["id=a size=1"], "returnRange": [0, 1]}""");

        var episode = Shop.Import(
            """{"_label_cost":0,"_labelIndex":0,"EventId":"e","c":{"_multi":[{"id":"a","size":1},{"id":"b"}]}}""", problem);

        Assert.Equal("e [] s/id=a size=1/0@NaN", episode.Single().Describe(problem));
    }

    [Theory]
    [InlineData("""{"_label_cost":0,"_labelIndex":0,"pdrop":1}""", "Line 1: episode.pdrop is 1")]
    [InlineData("""{"c":{"_multi":[{}],"_slots":[{}]},"_outcomes":[]}""", "Line 1: it is a multi-slot decision")]
    [InlineData("""{"_label_cost":0,"c":{}}""", "Line 1: it doesn't say which action was chosen")]
    [InlineData("""{"_label_cost":0,"_labelIndex":3,"c":{"_multi":[{}]}}""", "Line 1: it chose action 4")]
    [InlineData("""{"_label_cost":0,"_labelIndex":0,"_label_probability":0}""", "Line 1: probability is 0")]
    [InlineData("""{"_label_cost":0,"_labelIndex":0,"_skipLearn":true}""", "no rewarded decisions")]
    public void What_cannot_be_imported_is_named(string line, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Shop.Import(line, Shop.OneStep)).Message);
}
