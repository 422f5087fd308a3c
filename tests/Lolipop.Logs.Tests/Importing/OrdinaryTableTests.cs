using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Tests.Importing;

public sealed class OrdinaryTableTests
{
    [Theory]
    [InlineData("2026-03-04T09:00:00-08:00", "2026-03-04T18:00:00+02:00")]
    [InlineData("2026-03-04 10:00:01.123456789 UTC", "2026-03-04 10:00:00+00")]
    [InlineData("1772618401", "1772618400")]
    [InlineData("1772618400001", "1772618400000")]
    [InlineData("13/03/2026 09:00", "04/03/2026 10:00")]
    [InlineData("4/1/2026 1:00 AM", "3/31/2026 11:00 PM")]
    [InlineData("01.04.2026", "02.03.2026")]
    [InlineData("Wed 4 Mar 2026 10:00", "3 March 2026")]
    [InlineData("20260304T100000Z", "20260303T110000Z")]
    [InlineData("Sat Mar  7 20:45:18 2026", "06/Mar/2026:18:07:50 +0100")]
    [InlineData("46085.5", "46085.25")]
    [InlineData("10:30", "9:15")]
    [InlineData("7.5", "3")]
    public void Times_put_steps_in_order(string later, string earlier)
    {
        var (_, problem, episodes) = Shop.Adopt($"episode,at,action,reward\ne,{later},b,1\ne,{earlier},a,0", "step=at");

        Assert.Equal("e [] start/a/0@NaN start/b/1@NaN", episodes.Single().Describe(problem));
    }

    [Fact]
    public void Dates_that_could_be_read_both_ways_need_the_option()
    {
        const string log = "episode,at,state,action,reward\ne,04/03/2026,new,mail,0\ne,03/04/2026,warm,call,0";
        var options = Shop.Options("step=at");

        var error = Assert.Throws<InvalidInputException>(() => Shop.Import(log, Shop.TwoSteps, options));
        var episode = Shop.Import(log, Shop.TwoSteps, options with { Table = new() { Dates = "day-first" } }).Single();

        Assert.Contains("Line 2: at is '04/03/2026', which may be day first or month first. Give the dates", error.Message);
        Assert.Equal(new DateTimeOffset(2026, 3, 4, 0, 0, 0, TimeSpan.Zero), episode.Time);
    }

    [Theory]
    [InlineData("0.25")]
    [InlineData("0,25")]
    [InlineData("25%")]
    [InlineData("1/4")]
    public void A_probability_may_be_a_constant(string constant) => Assert.Equal(
        [0.25], Shop.Import("action,reward\n1,0", Shop.OneStep, Shop.Options($"probability={constant}")).Single().Probabilities);

    [Fact]
    public void An_episode_is_unfinished_when_its_last_row_leads_to_a_state()
    {
        using var log = CheckedLog.Read(
            Bytes.Of("episode,step,action,reward,next\na,0,mail,0,Warm\nb,0,mail,0,\nc,0,mail,0,lost\n"
                + "d,0,mail,0,warm\nd,1,call,0,warm"),
            Shop.TwoSteps,
            new());

        Assert.Equal([1, null, null, null], log.ReadEpisodes().Select(episode => episode.Trajectory.CutOffIn));
        Assert.Equal(1, log.Unfinished);
        Assert.Contains("'lost', which isn't a state", Assert.Single(log.Warnings));
    }

    [Theory]
    [InlineData(1000, 10, null)]
    [InlineData(900, 10, "looks cut off")]
    [InlineData(1000, 2, "may be cut off")]
    public void A_log_without_next_is_warned_of_when_it_looks_cut_off(int finished, int oneEndsIn, string? expected)
    {
        var rows = Shop.Lines(1000, n => $"{n},0,new,mail,0{(n < finished && n % oneEndsIn > 0 ? $"\n{n},1,warm,call,1" : "")}");

        using var log = CheckedLog.Read(Bytes.Of("episode,step,state,action,reward\n" + rows), Shop.TwoSteps, new());

        Assert.Equal(expected is null ? 0 : 1, log.Warnings.Count);
        Assert.All(log.Warnings, warning => Assert.Contains(expected!, warning));
    }

    [Fact]
    public void Columns_that_only_share_an_optional_roles_name_are_ignored()
    {
        using var log = CheckedLog.Read(
            Bytes.Of("action,reward,time,holdout,next,offer\n1,0,morning,group b,call back,10% off"), Shop.OneStep, new());

        Assert.Equal(["time", "holdout", "next", "offer"], log.IgnoredColumns);
    }

    [Theory]
    [InlineData("id,first,responded,second,y", "episode=id action=first,second state=responded reward=y probability=0.5")]
    [InlineData("id,action1,state2,action2,reward", "episode=id probability=0.5,0.5")]
    [InlineData("id,stage1_arm,r,stage2_arm,y", "episode=id action=arm state=r reward=y probability=0.5")]
    public void A_trials_table_has_a_column_for_each_stage(string header, string roles)
    {
        var (draft, problem, episodes) = Shop.Adopt(header + "\np1,pill,no,more,0.5\np2,talk,yes,NA,1", roles);

        Assert.Equal(
            ["p1 [] start/pill/0@0.5 no after pill/more/0.5@0.5", "p2 [] start/talk/1@0.5"],
            episodes.Select(episode => episode.Describe(problem)));
        Assert.Equal("""{"start":["pill","talk"],"no after pill":["more"]}""", draft.Spec["allowedActions"]!.ToJsonString());
    }

    [Fact]
    public void A_trials_table_needs_no_ids_and_fits_a_spec_with_plain_states()
    {
        var episodes = Shop.Import(
            "a1,s2,a2,r1,r2\nmail,warm,call,-0.5,1\nmail,warm,call,-0.5,1\ncall,,,0.25,0.5",
            Shop.TwoSteps,
            Shop.Options("action=a1,a2 state=s2 reward=r1,r2"));

        Assert.Equal([0.5, 0.5, 0.75], episodes.Select(episode => episode.Trajectory.Return));
        Assert.Equal([2, 2, 1], episodes.Select(episode => episode.Trajectory.Steps.Length));
    }

    [Theory]
    [InlineData("""{"user": {"tier": "gold", "home": {"size": 1.50}}}""", "category,number")]
    [InlineData("""{"topics": ["news", "golf"], "ids": [17, 3]}""", "tags,tags")]
    [InlineData("""{"at": [0.5, -1]}""", "number,number")]
    [InlineData("""{"cart": [{"sku": "b"}, {"sku": "a"}], "none": []}""", "tags")]
    public void What_imports_also_starts(string context, string kinds)
    {
        var (_, problem, episodes) = Shop.Adopt($$"""{"action": "a", "reward": 1, "context": {{context}}}""");

        Assert.Equal(kinds, string.Join(',', problem.Features.Select(feature => feature.Kind)), ignoreCase: true);
        Assert.Equal(ContextJson.Read(problem, JsonElement.Parse(context)), episodes.Single().Trajectory.Context);
        Assert.Equal(
            episodes.Single().Trajectory.Context,
            Shop.Adopt($"action,reward,context\na,1,{CellText.ToCell(context)}").Episodes.Single().Trajectory.Context);
    }

    [Theory]
    [InlineData("[\"\"b\"\", \"\"a\"\"]")]
    [InlineData("['b', 'a']")]
    [InlineData("{b,a}")]
    [InlineData("b | a")]
    public void Tags_are_read_from_a_cell_as_tools_write_lists(string cell)
    {
        var problem = Shop.Problem(
            """{"horizon": 1, "states": ["s"], "actions": ["x"], "returnRange": [0, 1], "features": {"topics": "tags"}}""");

        Assert.Equal(
            "e [a+b] s/x/1@NaN", Shop.Import($"episode,action,reward,topics\ne,x,1,\"{cell}\"", problem)[0].Describe(problem));
    }
}
