using System.Collections.Concurrent;
using Lolipop.Testing;
using Lolipop.Testing.Tools;
using PuppeteerSharp;

namespace Lolipop.Cli.Tests.WebConsole;

/// <summary>The console in a browser tab. Closing it checks that no script failed and that nothing came from elsewhere.</summary>
internal sealed class ConsoleTab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = [];

    private ConsoleTab(IPage page, Uri server)
    {
        Page = page;
        page.PageError += (_, error) => _faults.Enqueue(error.Message);
        page.Console += (_, line) => Note(line.Message.Text.Contains("Content Security Policy"), line.Message.Text);
        page.Request += (_, sent) => Note(!server.IsBaseOf(new Uri(sent.Request.Url)), sent.Request.Url);
    }

    public IPage Page { get; }

    public static async Task<ConsoleTab> OpenAsync(Chromium chromium, Uri server, string path)
    {
        var tab = new ConsoleTab(await chromium.NewPageAsync(), server);
        await tab.Page.GoToAsync($"{server}{path}");
        return tab;
    }

    /// <summary>Waits until the first element that matches shows the text.</summary>
    public async Task SeeAsync(string text, string selector = "body")
    {
        string? shown = null;
        await Eventually.TrueAsync(
            async () => (shown = await TextAsync(selector))?.Contains(text) == true || !_faults.IsEmpty,
            () => $"'{text}' never appeared in {selector}, which shows: {shown}");
        Assert.Empty(_faults);
    }

    public Task<string?> TextAsync(string selector) =>
        Page.EvaluateFunctionAsync<string?>("selector => document.querySelector(selector)?.innerText ?? null", selector);

    public Task<string[]> AttributesAsync(string selector, string name) => Page.EvaluateFunctionAsync<string[]>(
        "(selector, name) => [...document.querySelectorAll(selector)].map(e => e.getAttribute(name))", selector, name);

    /// <summary>Replaces what the first input holds, and submits its form with the keyboard.</summary>
    public async Task EnterAsync(string text)
    {
        var input = await Page.WaitForSelectorAsync("input");
        await input.EvaluateFunctionAsync("input => input.select()");
        await input.TypeAsync(text);
        await input.PressAsync("Enter");
    }

    /// <summary>Runs axe-core in the light and the dark theme, and checks that a phone needs no sideways scrolling.</summary>
    public async Task CheckAccessibilityAsync()
    {
        await Page.EvaluateExpressionAsync(await File.ReadAllTextAsync(NpmTools.PathTo("axe-core", "axe.min.js")) + ";0");
        foreach (var (theme, width) in new[] { ("light", 1280), ("dark", 360) })
        {
            await Page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 800 });
            await Page.EmulateMediaFeaturesAsync([new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = theme }]);
            Assert.Empty(await Page.EvaluateExpressionAsync<string[]>(
                "axe.run({ preload: false }).then(result => result.violations.map(v => `${v.id}: ${v.nodes[0].html}`))"));
            Assert.Equal(width, await Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"));
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Page.DisposeAsync();
        Assert.Empty(_faults);
    }

    private void Note(bool isFault, string text)
    {
        if (isFault)
        {
            _faults.Enqueue(text);
        }
    }
}
