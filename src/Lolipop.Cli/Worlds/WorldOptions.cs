using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Simulation.Environments;

namespace Lolipop.Cli.Worlds;

/// <summary>The options of a command that plays a simulated world against a server.</summary>
internal sealed class WorldOptions
{
    private readonly Option<string> _world = new("--world")
    {
        Description = "A world file, or the name of a built-in world.",
        HelpName = "FILE",
        Required = true,
    };

    private readonly Option<int?> _seed = CommonOptions.Whole<int>("--seed", "Seeds the world's chance.");
    private readonly Option<string> _encoding = JsonInput.EncodingOption();

    /// <summary>Adds the options to <paramref name="command"/>.</summary>
    public WorldOptions(Command command)
    {
        command.Add(_world);
        command.Add(_seed);
        command.Add(_encoding);
    }

    public (World World, Random Random) Read(ParseResult parsed) => (
        World.Load(parsed.GetRequiredValue(_world), parsed.GetValue(_encoding)),
        parsed.GetValue(_seed) is { } seed ? new Random(seed) : new Random());
}
