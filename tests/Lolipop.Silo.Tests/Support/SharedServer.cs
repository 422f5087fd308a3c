namespace Lolipop.Silo.Tests.Support;

/// <summary>One server for the tests that neither restart it nor make its storage fail. Each has a tenant of its own.</summary>
[CollectionDefinition(Name)]
public sealed class SharedServer : ICollectionFixture<TestServer>
{
    public const string Name = "Shared server";
}

/// <summary>One server for the tests that do.</summary>
[CollectionDefinition(Name)]
public sealed class DisturbedServer : ICollectionFixture<TestServer>
{
    public const string Name = "Disturbed server";
}
