using Lolipop.Core.Input;
using Lolipop.Logs.Importing;

namespace Lolipop.Logs.Tests.Importing;

public sealed class CheckedLogTests
{
    private const string Header = "episode,step,state,action,reward,probability,unit_price,plan\n";

    [Theory]
    [InlineData(Header + "b,0,new,mail,0,0.5,9.5,pro\nb,1,warm,call,1,1,9.5,pro\na,0,new,call,-0.25,,,")]
    [InlineData(Header + "b,2,warm,call,1,1,,\nb,1,,mail,0,0.5,9.5,pro\na,1,new,call,-0.25,NA,n/a,\nb,2,warm,call,1,1,,")]
    [InlineData("Plan;Unit Price;Reward;ACTION;State;Step;Episode;Probability\n"
        + "pro;9,5;0; Mail ;new;0,0;b;0,5\n;;1;call.;warm;1;b;1\n;;-0,25;call;new;0;a;")]
    [InlineData("""
        {"episode": "b", "step": 1, "state": "warm", "action": "call", "reward": true, "probability": 1}
        {"episode": "b", "step": 0, "action": "mail", "reward": 0, "probability": "0.5", "context": {"plan": "pro", "unit_price": 9.5}}
        {"episode": "a", "step": 0, "action": "call", "reward": -0.25, "probability": null, "plan": NaN}
        """)]
    public void Rows_in_any_order_and_spelling_give_the_same_episodes_in_the_files_order(string text) => Assert.Equal(
        ["b [9.5|pro] new/mail/0@0.5 warm/call/1@1", "a [|] new/call/-0.25@NaN"],
        Shop.Import(text, Shop.TwoSteps).Select(episode => episode.Describe(Shop.TwoSteps)));

    [Fact]
    public void Columns_can_be_mapped_and_the_rest_are_reported()
    {
        var options = new LogOptions
        {
            Roles = new Dictionary<Role, string?> { [Role.Episode] = "invoice", [Role.Action] = "what", [Role.Reward] = "paid" },
            Features = LogOptions.ParseFeatures(["plan=state"]),
            IdPrefix = "2024/",
        };

        using var log = CheckedLog.Read(Bytes.Of("invoice,what,paid,state,note\n7,call,1,TX,x"), Shop.TwoSteps, options);

        Assert.Equal("2024%2F7 [|TX] new/call/1@NaN", log.ReadEpisodes().Single().Describe(Shop.TwoSteps));
        Assert.Equal(["note"], log.IgnoredColumns);
        Assert.Equal(["unit_price"], log.MissingFeatures);
        Assert.Equal((1, 1, 0), (log.Rows, log.Episodes, log.EpisodesWithProbabilities));
    }

    [Fact]
    public void Rows_without_ids_get_the_same_ids_from_the_same_log_and_other_ids_from_another()
    {
        static List<string> Ids(string text) =>
            [.. Shop.Import(text, Shop.OneStep).Select(episode => episode.Describe(Shop.OneStep)).Order()];

        var ids = Ids("action,reward,day\n1,0.5,mon\n1,0.5,mon\n2,1,mon");

        Assert.Equal(3, ids.Distinct().Count());
        Assert.Equal(ids, Ids("Day;Reward;Action\r\nmon;1;2.0\r\nmon;0,5;1\r\nmon;0,50;1\r\n"));
        Assert.Empty(ids.Intersect(Ids("action,reward,day\n1,0.5,tue\n1,0.5,tue\n2,1,tue")));
    }

    [Fact]
    public void A_shuffled_log_too_large_for_its_memory_gives_the_same_episodes()
    {
        var rows = Enumerable.Range(0, 3000)
            .SelectMany(id => new[] { $"{id},0,new,mail,0,1,{id},x", $"{id},1,warm,call,1,1,{id},x" }).ToArray();
        var expected = Shop.Import(Header + string.Join('\n', rows), Shop.TwoSteps);
        new Random(1).Shuffle(rows);

        var spilled = Shop.Import(Header + string.Join('\n', rows), Shop.TwoSteps, new() { SortMemoryBytes = 50_000 });

        Assert.Equal(
            expected.Select(episode => episode.Describe(Shop.TwoSteps)).Order(),
            spilled.Select(episode => episode.Describe(Shop.TwoSteps)).Order());
    }

    [Theory]
    [InlineData("a,0,new,mail,0,-0.7,,", "Line 3: probability is -0.7, but it must be above 0 and at most 1")]
    [InlineData("a,0,new,mail,0,0,,", "Line 3: probability is 0,")]
    [InlineData("a,0,new,mail,0,1.2,,", "Line 3: probability is 1.2,")]
    [InlineData("a,0,new,mail,NaN,1,,", "Line 3: reward is 'NaN', which isn't a finite number")]
    [InlineData("a,0,new,mail,1e999,1,,", "Line 3: reward is '1e999'")]
    [InlineData("a,0,new,mail,,1,,", "Line 3: reward is empty")]
    [InlineData("a,0,new,mial,0,1,,", "Line 3: action has 'mial', which is not a declared action. Did you mean 'mail'?")]
    [InlineData("a,0,new,mail,0,1,cheap,", "Line 3: unit_price is 'cheap'")]
    [InlineData("a,7,new,mail,0,1,,", "Line 3: step is 7, but the horizon is 2")]
    [InlineData(",0,new,mail,0,1,,", "Line 3: episode is empty")]
    [InlineData("a,1,warm,call,0,1,,", "Line 3: episode 'a' lacks step 0")]
    [InlineData("ok,0,new,call,0,1,,", "Line 3: episode 'ok' has step 0 on line 2 too")]
    [InlineData("ok,1,,call,0,1,,", "Line 3: episode 'ok' has no state here")]
    [InlineData("ok,1,warm,mail,0,1,,", "Line 3: episode 'ok' takes 'mail' in state 'warm', which allowedActions forbids")]
    [InlineData("ok,1,warm,call,0.75,1,,", "Line 3: episode 'ok' returns 1.25, which is outside returnRange [-1, 1]")]
    [InlineData("ok,1,warm,call,0,1,,\nok,2,warm,call,0,1,,", "Line 4: episode 'ok' has 3 steps, but the horizon is 2")]
    [InlineData("a,0,new,x,0,1,,\nb,0,new,mail,y,1,,", "2 faults")]
    public void A_bad_row_is_named_with_its_cause(string row, string expected)
    {
        var error = Assert.Throws<InvalidInputException>(
            () => Shop.Import(Header + "ok,0,new,mail,0.5,1,,\n" + row, Shop.TwoSteps));

        Assert.Equal("invalid_log", error.Code);
        Assert.Contains(expected, error.Message);
    }

    [Theory]
    [InlineData("episode,item,reward\n", "a,mail,1\n", "no column 'action'. The columns are 'episode', 'item', 'reward'")]
    [InlineData("step,action,reward\n", "0,mail,1\n", "no column 'episode'")]
    [InlineData("episode,action,reward\n", "a,x,1\n", "at least 1000 faults")]
    [InlineData("episode,action,reward\n", "", "no rows")]
    public void A_fault_of_the_whole_file_is_said_briefly(string header, string row, string expected)
    {
        var error = Assert.Throws<InvalidInputException>(
            () => Shop.Import(header + string.Concat(Enumerable.Repeat(row, 5000)), Shop.TwoSteps));

        Assert.Contains(expected, error.Message);
        Assert.InRange(error.Message.Split('\n').Length, 1, 21);
    }
}
