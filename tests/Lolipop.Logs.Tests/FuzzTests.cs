using System.Text;
using Lolipop.Core.Input;
using Lolipop.Logs.Drafting;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;
using Lolipop.Logs.Tests.Tables;
using Lolipop.Logs.Text;
using Lolipop.Testing;

namespace Lolipop.Logs.Tests;

public sealed class FuzzTests
{
    private static readonly string[] Samples =
    [
        "episode,step,state,action,reward,probability,plan\na,0,new,mail,0,0.5,\"p,q\"\na,1,warm,call,1,1,p\nb,0,new,call,0.5,1,é\n",
        "Title\r\n\r\naction;reward;plan\r\n1;0,5;a\r\n2;1;b\r\n",
        "{\"episode\":\"a\",\"step\":0,\"action\":\"mail\",\"reward\":0.5,\"context\":{\"plan\":\"p\",\"unit_price\":[1]}}\n{\"action\":1,\"reward\":1}",
        DecisionLogReaderTests.Personalizer,
    ];

    private static readonly string[] Tokens =
    [
        "\"", ",", ";", "\t", "\n", "\r", "{", "}", "[", "]", ":", "\0", "\uFEFF", "\uFFFE", "\\ud800", "1e999",
        "-1", "2147483648", "1e-320", "NaN",
        "null", "{}", "[]", "\"\"", "1,234", "action", "reward", "context.", "unreported", "'", ".", "9e14",
    ];

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Every_reader_accepts_a_damaged_file_or_explains_it(int sample)
    {
        Action<Stream>[] readers =
        [
            stream => CheckedLog.Read(stream, Shop.TwoSteps, new()).Dispose(),
            stream => CheckedLog.Read(stream, Shop.OneStep, new()).Dispose(),
            stream => Shop.Problem(SpecDraft.Of(stream, new()).Spec.ToJsonString()),
            stream => LabelledTable.Read(stream, "action", new()),
            stream => TextFile.ReadJson(stream, "file").Dispose(),
        ];
        for (var seed = 0; seed < 200; seed++)
        {
            var bytes = Damage(Samples[sample], new Random(seed));
            foreach (var read in readers)
            {
                var error = await Capped.ExceptionAsync(() => read(new MemoryStream(bytes)));
                Assert.True(error is null or InvalidInputException, $"Seed {seed}: {error}");
            }
        }
    }

    private static byte[] Damage(string text, Random random)
    {
        for (var edits = random.Next(1, 4); edits > 0; edits--)
        {
            var at = random.Next(text.Length + 1);
            text = text[..at] + (random.Next(4) == 0 ? "" : random.GetItems(Tokens, 1)[0]) +
                text[Math.Min(text.Length, at + random.Next(6))..];
        }

        var bytes = (random.Next(8) == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(text);
        bytes = random.Next(8) == 0 ? Bytes.Gzip(bytes) : bytes;
        if (random.Next(6) == 0)
        {
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
        }

        return random.Next(8) == 0 ? bytes[..random.Next(bytes.Length)] : bytes;
    }
}
