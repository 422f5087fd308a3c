using Lolipop.Client.Transport;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Client;

/// <summary>Registers the SDK for dependency injection.</summary>
public static class LolipopServiceCollectionExtensions
{
    /// <summary>Registers one <see cref="LolipopClient"/> for the whole application.</summary>
    /// <param name="services">The application's services.</param>
    /// <param name="url">The server.</param>
    /// <param name="key">A tenant's key.</param>
    /// <param name="configure">Sets retries and timeouts.</param>
    /// <returns>
    /// The builder of its <see cref="HttpClient"/>. Add no retry handler: the SDK knows which calls are safe to repeat.
    /// </returns>
    public static IHttpClientBuilder AddLolipopClient(
        this IServiceCollection services, Uri url, string key, Action<LolipopClientOptions>? configure = null)
    {
        const string name = nameof(LolipopClient);
        services.AddSingleton(provider =>
        {
            var options =
                new LolipopClientOptions { HttpClient = provider.GetRequiredService<IHttpClientFactory>().CreateClient(name) };
            configure?.Invoke(options);
            return new LolipopClient(url, key, options);
        });

        // The handler renews its own connections, so the singleton may keep it. The factory's logs would hold episode ids.
        return services.AddHttpClient(name, http => http.Timeout = Timeout.InfiniteTimeSpan)
            .ConfigurePrimaryHttpMessageHandler(() => Channel.CreateHandler(url.IsLoopback))
            .SetHandlerLifetime(Timeout.InfiniteTimeSpan)
            .RemoveAllLoggers();
    }
}
