using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Silo.Hosting;
using Lolipop.Storage.AzureStorage;

namespace Lolipop.Cli.Operations;

/// <summary>The options that say where a deployment's data is: in a folder, or in Azure Storage under a cluster id.</summary>
internal sealed class StorageOptions
{
    private readonly Terminal _terminal;
    private readonly List<Option> _clusterOnly = [];

    private readonly Option<string> _storage = new("--storage")
    {
        Description = $"A folder on this machine, or the Azure Storage account that {AzureAccount.Setting} names.",
        DefaultValueFactory = _ => "sqlite",
    };

    private readonly Option<string> _data = new("--data")
    {
        Description = "The data folder, with --storage sqlite.",
        HelpName = "DIR",
        DefaultValueFactory = _ => LolipopServerOptions.DefaultDataFolder,
    };

    private readonly Option<string> _clusterId = new("--cluster-id")
    {
        Description = "Names the cluster and its data, with --storage azure.",
        HelpName = "ID",
    };

    public StorageOptions(Command command, Terminal terminal)
    {
        _terminal = terminal;
        command.Add(_storage.AcceptOnlyFromAmong("sqlite", "azure"));
        command.Add(_data);
        command.Add(ClusterOnly(_clusterId));
    }

    /// <summary>
    /// Marks an option that is a mistake without <c>--storage azure</c>, which would start a lone server by surprise.
    /// </summary>
    public Option<T> ClusterOnly<T>(Option<T> option)
    {
        _clusterOnly.Add(option);
        return option;
    }

    /// <summary>The cluster id, or null when the data is in <see cref="Folder"/>.</summary>
    public string? ClusterId(ParseResult parsed)
    {
        if (parsed.GetValue(_storage) == "azure")
        {
            return parsed.GetValue(_clusterId) is { } id && !string.IsNullOrWhiteSpace(id)
                ? id
                : throw new CommandException("--storage azure needs --cluster-id, the same on every silo.", ExitCode.Usage);
        }

        return _clusterOnly.Find(option => parsed.GetResult(option) is { Implicit: false }) is { } stray
            ? throw new CommandException($"{stray.Name} is for a cluster. Add --storage azure, or leave it out.", ExitCode.Usage)
            : null;
    }

    public string Folder(ParseResult parsed) => parsed.GetValue(_data) is { Length: > 0 } folder
        ? Path.GetFullPath(folder)
        : throw new CommandException("--data is empty. Name a folder.", ExitCode.Usage);

    /// <summary>The cluster's storage, or null when the data is in <see cref="Folder"/>.</summary>
    public AzureDeployment? Cluster(ParseResult parsed) => ClusterId(parsed) is { } id
        ? new(AzureAccount.Parse(_terminal.Variable(AzureAccount.Setting), _terminal.Variable, AzureAccount.BePatient), id)
        : null;
}
