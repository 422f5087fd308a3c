using Lolipop.Core.Input;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Which column of a log holds each role and each feature. A position is -1 where none does.</summary>
internal sealed class LogColumns
{
    /// <summary>
    /// Sets a feature's column apart from a role of the same name. JSON's <c>context</c> object reads this way too.
    /// </summary>
    public const string ContextPrefix = "context.";

    private readonly TableReader _table;
    private readonly LogOptions _options;
    private readonly int[] _roles;

    public LogColumns(TableReader table, LogOptions options, IReadOnlyList<string> features)
    {
        (_table, _options, Known) = (table, options, table.Columns.Count);
        var mapped = options.Features.Values.Select(table.Find).ToHashSet();
        _roles = [.. Enum.GetValues<Role>().Select(role => table.Find(options.ColumnOf(role)))
            .Select(at => mapped.Contains(at) ? -1 : at)];

        // A column that has one feature's very name isn't also another feature's in a different spelling.
        var names = features.ToHashSet();
        int Unclaimed(string name) =>
            table.Find(name) is var at and >= 0 && !_roles.Contains(at)
                && (table.Columns[at] == name || !names.Contains(table.Columns[at]))
                ? at
                : -1;

        Features = [.. features.Select(name => options.Features.TryGetValue(name, out var column)
            ? table.Find(column)
            : Unclaimed(ContextPrefix + name) is var at and >= 0 ? at : Unclaimed(name))];
    }

    /// <summary>How many columns the table had. JSON can bring more, and then the columns must be found again.</summary>
    public int Known { get; }

    public int[] Features { get; }

    public int this[Role role] => _roles[(int)role];

    /// <summary>The name that the options give to the feature in a column, if any.</summary>
    public string? Renamed(int column) => _options.Features.FirstOrDefault(feature => _table.Find(feature.Value) == column).Key;

    /// <summary>The positions of the named columns that hold no role or feature.</summary>
    public IEnumerable<int> Unused =>
        Enumerable.Range(0, Known).Except([.. _roles, .. Features]).Where(at => _table.Columns[at].Length > 0);

    /// <summary>A role's column as a message should name it.</summary>
    public string NameOf(Role role) => Wording.Shorten(this[role] < 0 ? _options.ColumnOf(role) : _table.Columns[this[role]]);

    /// <summary>Refuses a log that lacks a column that the user named, or one of <paramref name="needed"/>.</summary>
    public void Require(params Role[] needed)
    {
        foreach (var role in needed.Concat(_options.Roles.Where(named => named.Value is not null).Select(named => named.Key)))
        {
            if (this[role] < 0)
            {
                var name = LogOptions.RoleNames[(int)role];
                throw TableReader.Invalid(
                    $"{_table.NoColumn(_options.ColumnOf(role))} "
                    + $"Say which holds the {name} with --{name} COLUMN, or over HTTP ?{name}=COLUMN.");
            }
        }

        if (_options.Features.Values.FirstOrDefault(column => _table.Find(column) < 0) is { } missing)
        {
            throw TableReader.Invalid($"{_table.NoColumn(missing)} Correct the feature option.");
        }
    }
}
