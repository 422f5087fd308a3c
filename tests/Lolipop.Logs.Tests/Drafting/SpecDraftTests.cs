using System.Text.Json.Nodes;
using Lolipop.Logs.Drafting;

namespace Lolipop.Logs.Tests.Drafting;

public sealed class SpecDraftTests
{
    [Fact]
    public void A_draft_has_the_logs_structure_and_says_why_it_left_columns_out()
    {
        var rows = Enumerable.Range(0, 40).Select(id =>
            $"{id},1,{(id % 4 == 0 ? "old" : "new")},{(id == 0 ? "MAIL" : "mail")},-3,{id}.5,p{id % 3},t{id},1,,{(id == 7 ? "x" : "1")}\n"
            + $"{id},2,warm,call,{id},{id}.5,p{id % 3},t{id},2,,1\n");

        var draft = SpecDraft.Of(
            Bytes.Of("episode,step,state,action,reward,age,plan,time,calls,blank,size\n" + string.Concat(rows)), new());

        var expected = JsonNode.Parse("""
            {"horizon": 2, "states": ["new", "old", "warm"], "actions": ["call", "mail"], "start": {"new": 0.75, "old": 0.25},
             "features": {"age": "number", "plan": "category"}, "returnRange": [-5, 50]}
            """)!;
        Assert.Equal(expected.ToJsonString(), draft.Spec.ToJsonString());
        Assert.Collection(
            draft.Notes,
            note => Assert.StartsWith("Left out 'time'. It has too many different values", note),
            note => Assert.StartsWith("Left out 'calls'. It changes within an episode", note),
            note => Assert.StartsWith("Left out 'blank'. It is empty", note),
            note => Assert.StartsWith("Left out 'size'. Line 16:", note),
            note => Assert.StartsWith("Read 40 episodes, with returns from -3 to 36", note),
            note => Assert.Contains("no probabilities", note));
    }

    [Fact]
    public void A_one_step_log_needs_only_actions_and_rewards() => Assert.Equal(
        """{"horizon":1,"states":["start"],"actions":["2","10"],"start":"start","features":{},"returnRange":[0,1]}""",
        SpecDraft.Of(Bytes.Of("action,reward\n10,0\n2,0.1"), new()).Spec.ToJsonString());
}
