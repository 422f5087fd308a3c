using System.Globalization;

namespace Lolipop.Cluster.Tests.Harness;

/// <summary>The variables that ask a fault run for a longer or another series.</summary>
internal static class FaultSettings
{
    public const string CountVariable = "LOLIPOP_FAULTS";
    public const string SeedVariable = "LOLIPOP_FAULT_SEED";

    public static int? Count => Read(CountVariable);

    public static int Seed => Read(SeedVariable) ?? 1;

    private static int? Read(string name) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;
}
