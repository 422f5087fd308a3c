using System.Text;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests.Problems;

public class FeatureTableTests
{
    [Fact]
    public void Features_can_be_added_to_a_spec_and_are_written_back_as_given()
    {
        const string table = """{"wait":{"free":true},"email":{"by":"mail","cost":0.5,"free":false}}""";

        var spec = SpecReader.ReadLearner(Examples.Json($$"""{"actionFeatures": {{table}}}"""), previous: Examples.Spec());

        var actions = spec.Problem.ActionFeatures;
        Assert.Equal(["by", "cost", "free"], actions.Features.Select(feature => feature.Name));
        Assert.Equal([1, null, 0], Enumerable.Range(0, 3).Select(action => actions[action].Number(actions.Features[2])));
        Assert.Equal("mail", actions[2].Category(actions.Features[0]));
        Assert.True(spec.Problem.StateFeatures.IsEmpty);
        Assert.Contains(table, Encoding.UTF8.GetString(SpecWriter.ToUtf8(spec)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"actions": ["1.2", "-3"]}""", "name")]
    [InlineData("""{"actions": ["1.2", "-3"], "actionFeatures": {"1.2": {"price": 1.2}, "-3": {"price": -3}}}""", "price")]
    [InlineData("""{"actions": ["1.2", "-3"], "actionFeatures": {"1.2": {"name": "low"}}}""", "name,name'")]
    [InlineData("""{"actions": ["1.2", "NaN"]}""", "")]
    public void Names_that_are_all_numbers_are_a_feature(string changes, string expected)
    {
        var spec = Examples.Spec(changes);

        var actions = spec.Problem.ActionFeatures;
        Assert.Equal(expected, string.Join(',', actions.Features.Select(feature => feature.Name)));
        Assert.All(actions.Features.TakeLast(1), feature => Assert.Equal(-3, actions[1].Number(feature)));
        Assert.DoesNotContain("\"name\":-3", Encoding.UTF8.GetString(SpecWriter.ToUtf8(spec)), StringComparison.Ordinal);
    }
}
