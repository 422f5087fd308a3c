using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Client.Tests.Scenarios;

/// <summary>These have a server to themselves, since they kill it.</summary>
public sealed class ScenarioTests(SharedServer shared, TypeScriptBuild typeScript)
    : IClassFixture<SharedServer>, IClassFixture<TypeScriptBuild>
{
    private static readonly string PythonTests = Repository.PathTo("sdks", "python", "tests");

    public static TheoryData<string> Names => [.. Scenario.ReadAll().Select(scenario => scenario.Key)];

    [Theory]
    [MemberData(nameof(Names))]
    public Task On_dotnet_8(string scenario)
    {
        const string project = "Lolipop.Client.Driver";
        var configuration = new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name;
        var file = OperatingSystem.IsWindows() ? $"{project}.exe" : project;
        var driver = Repository.PathTo("tests", project, "bin", configuration, "net8.0", file);
        return Scenario.PlayAsync(scenario, shared.Server, driver);
    }

    [TheoryNeeding(Need.Python)]
    [MemberData(nameof(Names))]
    public Task In_blocking_python(string scenario) =>
        Scenario.PlayAsync(scenario, shared.Server, "python3", "-Wdefault", Path.Combine(PythonTests, "driver.py"), "blocking");

    [TheoryNeeding(Need.Python)]
    [MemberData(nameof(Names))]
    public Task In_async_python(string scenario) =>
        Scenario.PlayAsync(scenario, shared.Server, "python3", "-Wdefault", Path.Combine(PythonTests, "driver.py"), "async");

    [TheoryNeeding(Need.NpmTools)]
    [MemberData(nameof(Names))]
    public async Task In_typescript(string scenario) =>
        await Scenario.PlayAsync(scenario, shared.Server, "node", await typeScript.PathToAsync("driver.js"));

    [FactNeeding(Need.Python)]
    public async Task The_python_packages_own_tests_pass()
    {
        await using var tests = ChildProcess.Start(
            "python3", ["-m", "unittest", "discover", "tests"], folder: Repository.PathTo("sdks", "python"));

        Assert.Matches(@"Ran [1-9]\d* tests", await tests.SucceedAsync());
    }

    [FactNeeding(Need.NpmTools)]
    public async Task The_typescript_packages_own_tests_pass()
    {
        await using var tests = ChildProcess.Start(
            "node", ["--test", "--test-reporter=tap", await typeScript.PathToAsync("client.test.js")]);

        Assert.Matches("# pass [1-9]", await tests.SucceedAsync());
    }
}
