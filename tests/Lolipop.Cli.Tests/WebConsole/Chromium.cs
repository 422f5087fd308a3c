using Lolipop.Testing;
using Lolipop.Testing.Tools;
using PuppeteerSharp;

namespace Lolipop.Cli.Tests.WebConsole;

/// <summary>The headless Chromium on the PATH, started when a test first needs it.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private readonly Lazy<Task<IBrowser>> _browser = new(() => Puppeteer.LaunchAsync(new LaunchOptions
    {
        ExecutablePath = Requirements.FindProgram("chromium"),
        Timeout = (int)Eventually.Limit.TotalMilliseconds,
        Args =
        [
            "--disable-gpu",
            "--disable-component-update",
            "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",

            // Chromium can't start its sandbox as root, which CI often is.
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
        ],
    }));

    public async Task<IPage> NewPageAsync()
    {
        var page = await (await _browser.Value).NewPageAsync();
        page.DefaultTimeout = (int)Eventually.Limit.TotalMilliseconds;
        return page;
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_browser.IsValueCreated)
        {
            await (await _browser.Value).DisposeAsync();
        }
    }
}
