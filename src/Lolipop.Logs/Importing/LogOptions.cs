using Lolipop.Core.Input;
using Lolipop.Logs.Tables;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Importing;

/// <summary>What a column of a log can hold, besides a feature. An export has the optional ones after its features.</summary>
internal enum Role
{
    Episode,
    Step,
    State,
    Action,
    Reward,
    Probability,

    /// <summary>
    /// The first of the optional roles, which yield their names to features and pass over cells of another kind.
    /// </summary>
    Time,
    Holdout,
    Next,
    Offer,
    Exclude,
    Pdrop,
}

/// <summary>How to read a log.</summary>
internal sealed record LogOptions
{
    /// <summary>The name of each role's column, and of the option that gives it another.</summary>
    public static IReadOnlyList<string> RoleNames { get; } = [.. Enum.GetNames<Role>().Select(name => name.ToLowerInvariant())];

    public TableOptions Table { get; init; } = new();

    /// <summary>
    /// The columns that have another name than their role's. Commas separate several, and a probability may be a constant.
    /// </summary>
    public IReadOnlyDictionary<Role, string?> Roles { get; init; } = new Dictionary<Role, string?>();

    /// <summary>The columns that have another name than their feature's, by feature.</summary>
    public IReadOnlyDictionary<string, string> Features { get; init; } = new Dictionary<string, string>();

    /// <summary>Text put before every episode's id.</summary>
    public string IdPrefix { get; init; } = "";

    /// <summary>How much memory each of the two sorts may use before it turns to temporary files.</summary>
    public int SortMemoryBytes { get; init; } = SpillingSorter.DefaultMemoryBytes;

    /// <summary>The budget for what doesn't fit in that memory.</summary>
    public ScratchSpace Scratch { get; init; } = ScratchSpace.Unlimited;

    /// <summary>Reads options of the form <c>NAME=COLUMN</c>.</summary>
    public static Dictionary<string, string> ParseFeatures(IEnumerable<string> options)
    {
        var features = new Dictionary<string, string>();
        foreach (var option in options)
        {
            if (option.Split('=', 2) is not [[_, ..] name, [_, ..] column] || !features.TryAdd(name, column))
            {
                throw new InvalidInputException($"feature is {Wording.Quote(option)}. Give NAME=COLUMN, once for each name.");
            }
        }

        return features;
    }

    public bool Names(Role role) => Roles.GetValueOrDefault(role) is not null;

    public string ColumnOf(Role role) => Roles.GetValueOrDefault(role) ?? RoleNames[(int)role];

    /// <summary>A role's columns: one, unless its option lists several and no column has that whole name.</summary>
    public string[] ColumnsOf(Role role, TableReader table) =>
        ColumnOf(role) is var name && name.Contains(',', StringComparison.Ordinal) && table.Find(name) < 0
            ? name.Split(',', StringSplitOptions.TrimEntries)
            : [name];

    /// <summary>Opens the log as a table with one row for each step.</summary>
    public TableReader Open(Stream stream) =>
        StageTable.Around(TableReader.Open(stream, Table with { KnownColumn = ColumnOf(Role.Action).Split(',')[0] }), this);
}
