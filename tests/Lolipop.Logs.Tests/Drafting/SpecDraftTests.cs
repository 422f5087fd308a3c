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
            note => Assert.StartsWith("Read 'MAIL' as 'mail'", note),
            note => Assert.StartsWith("Left out 'time'. It has too many different values", note),
            note => Assert.StartsWith("Left out 'calls'. It changes within an episode", note),
            note => Assert.StartsWith("Left out 'blank'. It is empty", note),
            note => Assert.StartsWith("Left out 'size'. Line 16:", note),
            note => Assert.StartsWith("Read 40 episodes, with returns from -3 to 36", note),
            note => Assert.Contains("no probabilities", note));
    }

    [Fact]
    public void Ids_and_times_are_left_out_and_quantities_that_resemble_them_are_kept()
    {
        var random = new Random(1);
        var rows = Shop.Lines(400, n => $"{string.Join(',', Cells(n))}");

        object[] Cells(int n) =>
        [
            "a", n % 2, random.Next(10_000_000, 99_999_999), n + 1, random.Next(150), 1_770_000_000_000 + random.Next(),
            $"2026-03-0{1 + (n % 5)}", 20260301 + (n % 28), random.Next(100_000, 999_999), random.Next(5_000_000), n % 6,
            $"{n % 12}%",
        ];

        var (_, problem, _) = Shop.Adopt("action,reward,who,n,userId,sent,day,dt,salary,paid,shop_id,off\n" + rows);

        Assert.Equal(
            ["salary Number", "paid Number", "shop_id Category", "off Number"],
            problem.Features.Select(feature => $"{feature.Name} {feature.Kind}"));
    }

    [Fact]
    public void Spellings_of_one_action_are_merged_into_the_commonest()
    {
        string[] actions = ["send mail", "Send_Mail", "send mail", "\"send mail \"", "1", "-1"];

        var (_, problem, _) = Shop.Adopt("action,reward\n" + Shop.Lines(60, n => $"{actions[n % 6]},0"));

        Assert.Equal(["-1", "1", "send mail"], problem.Actions);
    }

    [Fact]
    public void A_column_that_gives_the_outcome_away_is_named_and_an_honest_one_is_not()
    {
        var random = new Random(1);
        var rows = Shop.Lines(2000, n =>
        {
            var amount = random.NextDouble() < (n % 2 == 0 ? 0.02 : 0.08) ? random.Next(1, 1000) : 0;
            return $"a,{amount},{n % 2},{(amount > 0 ? "yes" : "no")},{(amount > 0 ? random.Next(1, 30) : 0)}";
        });

        var warnings = Shop.Adopt("action,reward,segment,receipt,days\n" + rows).Draft.Notes.Where(note => note.Contains("away"));

        Assert.Equal(["receipt", "days"], warnings.Select(warning => warning.Split('\'')[1]));
    }

    [Fact]
    public void Measurements_become_states_whose_ranges_hold_their_rows()
    {
        var log = "episode,step,pulse,ward,action,reward\n"
            + Shop.Lines(800, n => $"{n / 2},{n % 2},{n * 7 % 80},{"ab"[n / 3 % 2]},x,0");

        var (draft, problem, episodes) = Shop.Adopt(log, "state=pulse,ward");

        Assert.Equal(16, problem.States.Count);
        Assert.Equal("""{"pulse":15,"ward":"a"}""", draft.Spec["stateFeatures"]!["pulse 10 to under 20, ward a"]!.ToJsonString());
        Assert.Equal(
            ["pulse 10 to under 20, ward a", "pulse 20 to under 30, ward b"],
            episodes[1].Trajectory.Steps.Select(step => problem.States[step.State]));
        Assert.Equal(episodes[1].Trajectory.Steps, Shop.Import(log, problem)[1].Trajectory.Steps);
    }

    [Fact]
    public void A_table_of_items_gives_the_actions_their_features()
    {
        var items = Bytes.Of(",item,price,genre,new\n0,7,$1.50,crime,true\n1,9,NA,poetry,false\n2,0,3,travel,true");

        var draft = SpecDraft.Of(Bytes.Of("action,reward\n7,0\n9,1"), new(), items);

        Assert.Equal(
            """{"7":{"price":1.5,"genre":"crime","new":true},"9":{"genre":"poetry","new":false}}""",
            draft.Spec["actionFeatures"]!.ToJsonString());
    }

    [Fact]
    public void A_one_step_log_needs_only_actions_and_rewards() => Assert.Equal(
        """{"horizon":1,"states":["start"],"actions":["2","10"],"start":"start","features":{},"returnRange":[0,1]}""",
        SpecDraft.Of(Bytes.Of("action,reward\n10,0\n2,0.1"), new()).Spec.ToJsonString());
}
