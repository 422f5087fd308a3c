using Lolipop.Cli.Shell;
using Lolipop.Client;
using Lolipop.Testing.Processes;

namespace Lolipop.Cli.Tests.Shell;

public sealed class ShellTests(SharedServer server) : ToolTest(server)
{
    [Theory]
    [InlineData("lerners", "learners")]
    [InlineData("keys create acme", "--role")]
    [InlineData("keys create acme --role king", "'king'")]
    [InlineData("demo --episodes 0", "--episodes is 0")]
    [InlineData("learners list --url localhost:1", "'localhost:1'")]
    [InlineData("learners list --key é", "key")]
    [InlineData("learners explain dunning --context plan", "NAME=VALUE")]
    [InlineData("learners create dunning {horizon:4}", "not JSON at character 2")]
    [InlineData("learners update dunning", "Nothing to change")]
    [InlineData("learners update dunning --holdout-share 0,1", "decimal point")]
    [InlineData("learners explain dunning --context a=1 --context a=2", "twice")]
    [InlineData("""learners create dunning {"\ud800":1}""", "half of a character")]
    [InlineData("explore submit map []", "must be an object")]
    public async Task A_mistake_on_the_command_line_is_named_on_standard_error(string line, string clue) =>
        (await RunAsync(line)).Failed(ExitCode.Usage, clue);

    [Theory]
    [InlineData(0.25, "0.250")]
    [InlineData(-0.012345, "-0.0123")]
    [InlineData(7.958e-6, "0.00000796")]
    [InlineData(1e-12, "0.000")]
    public void A_small_number_keeps_three_digits_and_has_no_exponent(double value, string shown) =>
        Assert.Equal(shown, Views.Number(value));

    [Fact]
    public async Task A_missing_key_names_the_variable_to_set()
    {
        Variables.Remove("LOLIPOP_KEY");

        (await RunAsync("learners list")).Failed(ExitCode.Usage, "LOLIPOP_KEY");
    }

    [Fact]
    public async Task A_server_that_is_down_has_its_own_exit_code()
    {
        using var closed = new ClosedPort();

        var run = await RunAsync($"learners list --url {closed.Url}");

        run.Failed(ExitCode.Unavailable, $"error: Lolipop at {closed.Url.Authority} can't be reached");
        Assert.Single(run.Error.Trim().Split('\n'));
    }

    [Fact]
    public void Damage_is_not_worth_trying_again() =>
        Assert.Equal(ExitCode.Failed, Failure.Of(new LolipopUnavailableException(500, "damaged", "It is damaged."))!.ExitCode);

    [Fact]
    public async Task A_local_server_is_reached_without_the_proxy_of_the_environment()
    {
        using var proxy = new ClosedPort();
        (Variables["http_proxy"], Variables["no_proxy"], Variables["NO_PROXY"]) = (proxy.Url.ToString(), "", "");

        await using var tool = ChildProcess.StartLolipop(["learners", "list", "--json"], Variables);

        Assert.Equal("[]", await tool.SucceedAsync());
    }

    [Fact]
    public async Task Redirected_progress_is_four_plain_lines_on_standard_error()
    {
        using StringWriter output = new(), error = new();

        await new Terminal(output, error, _ => null).ShowProgressAsync("Work", 1000, advance =>
            Task.FromResult(Parallel.For(0, 1000, _ => advance(1))));

        Assert.Equal(
            ("", "Work: 25%|Work: 50%|Work: 75%|Work: 100%|"), (output.ToString(), error.ToString().ReplaceLineEndings("|")));
    }

    [Fact]
    public void Text_can_drive_neither_the_markup_nor_the_terminal()
    {
        using var output = new StringWriter();
        var terminal = new Terminal(output, output, _ => null);

        terminal.Write(Tables.Create("[/]").AddText("[red]\e[2J"));
        terminal.WriteLine("\e]0;title\a");

        Assert.Contains("[red]\uFFFD[2J", output.ToString(), StringComparison.Ordinal);
        Assert.DoesNotContain('\e', output.ToString());
    }
}
