using Lolipop.Cli;
using Lolipop.Cli.Shell;

return await Tool.RunAsync(args, Terminal.OfProcess());
