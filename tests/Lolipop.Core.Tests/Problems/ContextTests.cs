using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Tests.Problems;

public class ContextTests
{
    private static readonly Problem Problem = Examples.Spec().Problem;

    [Theory]
    [InlineData("""{"amount": 12.5, "plan": "pro"}""", """{"plan": "pro", "amount": 12.5}""")]
    [InlineData("""{"amount": 12.5}""", """{"amount": "12.5"}""")]
    [InlineData("""{"amount": 0}""", """{"amount": -0.0}""")]
    [InlineData("""{"plan": "true"}""", """{"plan": true}""")]
    [InlineData("""{"plan": "7"}""", """{"plan": 7.0}""")]
    [InlineData("""{"plan": "pro"}""", """{"plan": "pro", "amount": null}""")]
    [InlineData("""{"plan": "\u00e9"}""", """{"plan": "e\u0301"}""")]
    [InlineData("{}", "null")]
    public void Ways_of_writing_one_context_are_equal(string first, string second)
    {
        Assert.Equal(Problem.Context(first), Problem.Context(second));
        Assert.Equal(Problem.Context(first).Hash, Problem.Context(second).Hash);
    }

    [Theory]
    [InlineData("""{"amuont": 1}""", "'amuont', which is not a declared feature. Did you mean 'amount'?")]
    [InlineData("""{"amount": "lots"}""", "context.amount is 'lots', but it must be a finite number")]
    [InlineData("""{"amount": "NaN"}""", "context.amount is 'NaN'")]
    [InlineData("""{"amount": 1e999}""", "context.amount is '1e999'")]
    [InlineData("""{"plan": {"a": 1}}""", "'plan.a', which is not a declared feature. Did you mean 'plan'?")]
    [InlineData("""{"amount": [1, 2]}""", "but it must be a finite number")]
    [InlineData("""{"plan": "\ud800"}""", "broken Unicode")]
    [InlineData("""{"plan": "\ufffe"}""", "broken Unicode")]
    [InlineData("[1]", "context is [1], but it must be an object")]
    public void A_bad_context_is_refused_by_name(string json, string expected) =>
        Assert.Contains(
            expected, Assert.Throws<InvalidInputException>(() => Problem.Context(json)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("""{"user": {"tier": "gold"}}""", """{"user.tier": "gold"}""")]
    [InlineData("""{"user": [{"tier": "gold"}]}""", """{"user.tier": "gold"}""")]
    [InlineData("""{"user": {"tier=gold": 1}}""", """{"user.tier": "gold"}""")]
    [InlineData("""{"user": null, "topics": []}""", "{}")]
    [InlineData("""{"topics": ["b", 7, "a", "b", null]}""", """{"topics": ["7", "a", "b"]}""")]
    [InlineData("""{"topics": ["a"]}""", """{"topics": "a"}""")]
    [InlineData("""{"topics=b": 1, "topics=a": true}""", """{"topics": ["a", "b"]}""")]
    [InlineData("""{"at": [1e-30, 2]}""", """{"at.0": 1e-30, "at.1": 2}""")]
    [InlineData("""{"_text": "red  kettle"}""", """{"_text": ["kettle", "red"]}""")]
    public void Nested_objects_and_lists_are_read_as_features(string first, string second)
    {
        var problem = Examples.Spec("""
            {"features": {"user.tier": "category", "topics": "tags", "at.0": "number", "at.1": "number", "_text": "tags"}}
            """).Problem;

        Assert.Equal(problem.Context(second), problem.Context(first));
    }

    [Fact]
    public void Tags_are_a_sorted_set()
    {
        var problem = Examples.Spec("""{"features": {"plan": "category", "topics": "tags"}}""").Problem;

        var context = problem.Context("""{"plan": "pro", "topics": ["news", "golf", "news"]}""");

        Assert.Equal(["golf", "news"], context.Tags(problem.Features[1]));
        Assert.Equal("pro", context.Category(problem.Features[0]));
        Assert.Throws<InvalidInputException>(() => problem.Context("""{"topics": ["a\u001fb"]}"""));
    }

    [Fact]
    public void A_stored_context_equals_the_same_values_under_a_spec_with_more_features()
    {
        var wider = Examples.Spec("""{"features": {"amount": "number", "plan": "category", "age": "number", "os": "category"}}""")
            .Problem;
        var stored = BinaryFormat.Encode(Problem.Context(3, "prö 🍭").Write);

        Assert.Equal(wider.Context(3, "prö 🍭"), BinaryFormat.Decode(stored, "context", reader => Context.Read(reader)));
    }
}
