using Lolipop.Grains.Refusals;
using Lolipop.Grains.Tests.Support;
using Polly.Timeout;

namespace Lolipop.Grains.Tests.Refusals;

[Collection(GrainCluster.Name)]
public sealed class TransientFailureTests(GrainCluster cluster)
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_placement_timeout_crosses_between_silos_and_is_answered_with_503(bool wrapped)
    {
        Exception timeout = wrapped
            ? new TimeoutException("Placement", new TimeoutRejectedException())
            : new TimeoutRejectedException();

        var received = cluster.Serializer.Deserialize<Exception>(cluster.Serializer.SerializeToArray(timeout));

        Assert.Equal(Refuse.Unavailable, Refuse.For(received!));
    }
}
