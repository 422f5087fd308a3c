using Lolipop.Storage.AzureStorage;
using Lolipop.Testing;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Deployment;

public sealed class ChartTests
{
    private static readonly string EveryOption = Repository.PathTo(
        "tests", "Lolipop.Cluster.Tests", "Deployment", "every-option.yaml");

    [FactNeeding(Need.Helm)]
    public async Task The_chart_passes_a_strict_lint()
    {
        foreach (var options in new string[][] { [], ["--values", EveryOption], ["--set", "azurite.enabled=true"] })
        {
            await using var lint = Helm.Start(["lint", "--strict", Helm.Chart, .. options]);
            Assert.Contains("0 chart(s) failed", await lint.SucceedAsync());
        }
    }

    [FactNeeding(Need.Helm)]
    public async Task With_every_option_the_silo_is_still_locked_down_and_its_port_closed_to_outsiders()
    {
        var manifests = await Helm.RenderAsync("--values", EveryOption);

        Assert.Equal(
            "Deployment HorizontalPodAutoscaler Ingress NetworkPolicy PodDisruptionBudget Service Service ServiceAccount",
            string.Join(' ', manifests.Select(manifest => (string?)manifest["kind"]).Order(StringComparer.Ordinal)));
        var deployment = manifests.Named("Deployment")["spec"]!;
        Assert.Null(deployment["replicas"]);
        Assert.Equal("true", (string?)deployment["template"]!["metadata"]!["labels"]!["azure.workload.identity/use"]);
        Assert.True((bool?)deployment["template"]!["spec"]!["securityContext"]!["runAsNonRoot"]);
        Assert.True((bool?)manifests.SiloContainer()["securityContext"]!["readOnlyRootFilesystem"]);

        var rules = manifests.Named("NetworkPolicy")["spec"]!["ingress"]!.Items();
        var siloRule = Assert.Single(rules, rule => rule["ports"]!.Items().Any(port => (int?)port["port"] == 11111));
        Assert.Equal($$"""[{"podSelector":{{deployment["selector"]!.ToJsonString()}}}]""", siloRule["from"]!.ToJsonString());
        Assert.Equal("http", (string?)Assert.Single(manifests.Named("Service")["spec"]!["ports"]!.Items())["targetPort"]);
    }

    [FactNeeding(Need.Helm)]
    public async Task Large_imports_pass_the_ingress_and_keep_within_the_volume_and_a_mesh_can_see_the_silo_port()
    {
        var manifests = await Helm.RenderAsync("--values", EveryOption, "--set", "tmpSizeLimit=5Gi");

        var annotations = manifests.Named("Ingress")["metadata"]!["annotations"]!;
        Assert.Equal("2048m", (string?)annotations["nginx.ingress.kubernetes.io/proxy-body-size"]);
        Assert.Contains("--scratch-limit=5Gi", manifests.SiloContainer()["args"]!.Items().Select(item => (string?)item));
        var headless = manifests.Named("Service", "test-lolipop-silos")["spec"]!;
        Assert.Equal(("None", 11111), ((string?)headless["clusterIP"], (int?)headless["ports"]![0]!["port"]));
    }

    [TheoryNeeding(Need.Helm)]
    [InlineData("Recreate", """{"type":"Recreate"}""")]
    [InlineData("null", """{"type":"RollingUpdate","rollingUpdate":{"maxSurge":1,"maxUnavailable":0}}""")]
    public async Task An_upgrade_stops_every_silo_first_or_else_none_until_a_new_one_is_ready(string value, string strategy)
    {
        var manifests = await Helm.RenderAsync("--set", $"updateStrategy={value}");

        Assert.Equal(strategy, manifests.Named("Deployment")["spec"]!["strategy"]!.ToJsonString());
    }

    [FactNeeding(Need.Helm)]
    public async Task A_trial_points_the_silos_at_its_own_Azurite()
    {
        var manifests = await Helm.RenderAsync("--set", "azurite.enabled=true");

        var setting = manifests.SiloContainer()["env"]!.Items().Single(variable =>
            (string?)variable["name"] == AzureAccount.Setting);
        var account = AzureAccount.Parse((string?)setting["value"], _ => null);
        var ports = manifests.Named("Service", "test-lolipop-azurite")["spec"]!["ports"]!.Items();
        Assert.Equal(
            ports.Select(port => $"test-lolipop-azurite:{port["port"]}"),
            [account.Blobs.Uri.Authority, account.Tables.Uri.Authority]);
    }

    [TheoryNeeding(Need.Helm)]
    [InlineData("replicaCount=2", "replicaCount")]
    [InlineData("ports.silo=80", "silo")]
    [InlineData("ingress.enabled=true", "host")]
    [InlineData("workloadIdentity.enabled=true", "accountUrl")]
    public async Task A_bad_value_is_refused_by_name(string setting, string name)
    {
        await using var helm = Helm.Start("template", "test", Helm.Chart, "--set", setting);

        Assert.NotEqual(0, await helm.WaitAsync());
        Assert.Contains(name, helm.Output);
    }

    [FactNeeding(Need.Helm)]
    public async Task The_check_of_types_finds_a_misspelled_field()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(
            () => Helm.CheckAsync("{apiVersion: v1, kind: Service, metadata: {name: a}, spec: {selectr: {}}}"));

        Assert.Contains("selectr", error.Message);
    }
}
