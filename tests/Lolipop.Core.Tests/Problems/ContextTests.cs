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
    [InlineData("""{"plan": {"a": 1}}""", "context.plan is {\"a\": 1}")]
    [InlineData("""{"plan": "\ud800"}""", "broken Unicode")]
    [InlineData("""{"plan": "\ufffe"}""", "broken Unicode")]
    [InlineData("[1]", "context is [1], but it must be an object")]
    public void A_bad_context_is_refused_by_name(string json, string expected) =>
        Assert.Contains(
            expected, Assert.Throws<InvalidInputException>(() => Problem.Context(json)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_stored_context_equals_the_same_values_under_a_spec_with_more_features()
    {
        var wider = Examples.Spec("""{"features": {"amount": "number", "plan": "category", "age": "number", "os": "category"}}""")
            .Problem;
        var stored = BinaryFormat.Encode(Problem.Context(3, "prö 🍭").Write);

        Assert.Equal(wider.Context(3, "prö 🍭"), BinaryFormat.Decode(stored, "context", reader => Context.Read(reader)));
    }
}
