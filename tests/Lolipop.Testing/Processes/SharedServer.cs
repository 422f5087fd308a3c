namespace Lolipop.Testing.Processes;

/// <summary>One <c>lolipop serve</c> for a whole test assembly. Tests keep apart by each taking a new tenant.</summary>
public sealed class SharedServer : IAsyncLifetime, IDisposable
{
    public const string Collection = nameof(SharedServer);

    private readonly ScratchFolder _data = new();

    public ServerProcess Server { get; private set; } = null!;

    public Uri Url => Server.Url;

    public static string NewName() => $"t{Guid.NewGuid():N}";

    /// <summary>Creates a tenant and returns an owner's key.</summary>
    public Task<string> NewTenantAsync() => Server.CreateTenantAsync(NewName());

    public async Task InitializeAsync() => Server = await ServerProcess.StartEmbeddedAsync(_data.Path);

    public async Task DisposeAsync() => await Server.DisposeAsync();

    public void Dispose() => _data.Dispose();
}
