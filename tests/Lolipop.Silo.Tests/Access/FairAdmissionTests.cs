using Lolipop.Silo.Access;
using Lolipop.Testing;
using Microsoft.AspNetCore.Http;

namespace Lolipop.Silo.Tests.Access;

public sealed class FairAdmissionTests
{
    private const int Flood = 2000;

    private readonly FairAdmission _admission = new();
    private readonly TaskCompletionSource _finish = new();
    private int _running;

    [Fact]
    public void A_tenant_that_has_the_silo_to_itself_is_never_held_back()
    {
        StartFlood();

        Assert.Equal(Flood, _running);
    }

    [Fact]
    public async Task Beside_another_tenant_a_flood_waits_its_turn_the_other_does_not_and_all_of_it_is_served()
    {
        await _admission.RunAsync("quiet", new DefaultHttpContext(), _ => Task.CompletedTask);
        var flood = StartFlood();

        Assert.True(_admission.RunAsync("quiet", new DefaultHttpContext(), _ => Task.CompletedTask).IsCompletedSuccessfully);
        Assert.InRange(Volatile.Read(ref _running), 1, Flood - 1);

        _finish.SetResult();
        await Task.WhenAll(flood).WaitAsync(Eventually.Limit);
        Assert.Equal(Flood, _running);
    }

    private Task[] StartFlood() =>
    [
        .. Enumerable.Range(0, Flood).Select(_ => _admission.RunAsync("loud", Large(), _ =>
        {
            Interlocked.Increment(ref _running);
            return _finish.Task;
        })),
    ];

    private static DefaultHttpContext Large() => new() { Request = { ContentLength = 1 << 20 } };
}
