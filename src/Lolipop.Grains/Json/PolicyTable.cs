using System.Collections;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Lolipop.Core.Problems;

namespace Lolipop.Grains.Json;

/// <summary>
/// A policy on its way into a reply, as a list with one <c>{state: action}</c> object for each step. The objects are written
/// only as they are sent, so a reply of any size takes little memory.
/// </summary>
/// <param name="policy">The actions.</param>
/// <param name="states">Each state's name, as a JSON string.</param>
/// <param name="actions">Each action's name, likewise.</param>
internal sealed class PolicyTable(Policy policy, byte[][] states, byte[][] actions) : IEnumerable<RawJson>
{
    private static readonly ConditionalWeakTable<IReadOnlyList<string>, byte[][]> EncodedNames = [];

    public static PolicyTable Of(Problem problem, Policy policy) =>
        new(policy, EncodedNames.GetValue(problem.States, Encode), EncodedNames.GetValue(problem.Actions, Encode));

    /// <summary>The policy renumbered to need only the names that it uses, which is the form to send to another silo.</summary>
    public (byte[][] States, byte[][] Actions, ushort[] Table) Compact()
    {
        var used = new OrderedDictionary<ushort, byte[]>();
        var table = policy.Table.ToArray();
        foreach (ref var action in table.AsSpan())
        {
            used.TryAdd(action, actions[action], out var index);
            action = (ushort)index;
        }

        return (policy.States == states.Length ? states : states[..policy.States], [.. used.Values], table);
    }

    public IEnumerator<RawJson> GetEnumerator()
    {
        RawJson? written = null;
        for (var step = 0; step < policy.Horizon; step++)
        {
            if (written is null || !Rule(step).SequenceEqual(Rule(step - 1)))
            {
                written = Write(Rule(step));
            }

            yield return written;
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static byte[][] Encode(IReadOnlyList<string> names) =>
        [.. names.Select(name => (byte[])[.. "\""u8, .. JsonEncodedText.Encode(name).EncodedUtf8Bytes, .. "\""u8])];

    private ReadOnlySpan<ushort> Rule(int step) => policy.Table.Slice(step * policy.States, policy.States);

    private RawJson Write(ReadOnlySpan<ushort> rule)
    {
        var length = 1;
        for (var state = 0; state < rule.Length; state++)
        {
            length += states[state].Length + actions[rule[state]].Length + 2;
        }

        var json = GC.AllocateUninitializedArray<byte>(length);
        json[0] = (byte)'{';
        var rest = json.AsSpan(1);
        for (var state = 0; state < rule.Length; state++)
        {
            rest = Append(Append(rest, states[state], ':'), actions[rule[state]], ',');
        }

        json[^1] = (byte)'}';
        return new RawJson(json);

        static Span<byte> Append(Span<byte> rest, byte[] name, char after)
        {
            name.CopyTo(rest);
            rest[name.Length] = (byte)after;
            return rest[(name.Length + 1)..];
        }
    }
}
