using System.Globalization;
using Lolipop.Core.Input;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Where a feature is: in a column, or as one item of the lists there. The column is -1 where none has it.</summary>
internal readonly record struct FeatureSource(int Column, int? Item = null);

/// <summary>Which column of a log holds each role and each feature. A position is -1 where none does.</summary>
internal sealed class LogColumns
{
    /// <summary>
    /// Sets a feature's column apart from a role of the same name. JSON's <c>context</c> object reads this way too.
    /// </summary>
    public const string ContextPrefix = "context.";

    /// <summary>Sets an optional role's column apart from a feature of the same name.</summary>
    public const string EpisodePrefix = "episode.";

    private readonly TableReader _table;
    private readonly LogOptions _options;
    private readonly HashSet<string> _featureNames;
    private readonly int[] _roles;
    private readonly string?[] _names = new string?[LogOptions.RoleNames.Count];

    /// <param name="table">The log.</param>
    /// <param name="options">What the user says of it.</param>
    /// <param name="features">The context's features.</param>
    /// <param name="stateFeatures">The states' features, whose columns tell the state when no column names it.</param>
    public LogColumns(TableReader table, LogOptions options, IReadOnlyList<string> features, IReadOnlyList<string> stateFeatures)
    {
        _table = table;
        _options = options;
        _featureNames = [.. features];
        Known = table.Columns.Count;
        var mapped = options.Features.Values.Select(table.Find).ToHashSet();
        _roles = [.. Enum.GetValues<Role>()
            .Select(role => role < Role.Time || options.Names(role) ? table.Find(options.ColumnOf(role)) : -1)
            .Select(at => mapped.Contains(at) ? -1 : at)];
        States = Several(Role.State) ?? (this[Role.State] >= 0 ? [this[Role.State]] : Described(stateFeatures));
        Nexts = Several(Role.Next) ?? [];
        Features = [.. features.Select(SourceOf)];
        var claimed = mapped.Concat(_roles).Concat(States).Concat(Features.Select(feature => feature.Column)).ToHashSet();
        foreach (var role in Enum.GetValues<Role>().Where(role => role >= Role.Time && !options.Names(role)))
        {
            var name = options.ColumnOf(role);
            _roles[(int)role] = ((string[])[EpisodePrefix + name, name]).Select(FindOptional)
                .FirstOrDefault(at => at >= 0 && !claimed.Contains(at), -1);
        }

        Nexts = Nexts.Length == 0 && this[Role.Next] >= 0 ? [this[Role.Next]] : Nexts;
        Probabilities = this[Role.Probability] < 0 ? Constants(options.ColumnsOf(Role.Probability, table)) : [];
    }

    /// <summary>How many columns the table had. JSON can bring more, and then the columns must be found again.</summary>
    public int Known { get; }

    public FeatureSource[] Features { get; }

    /// <summary>The columns that together tell the state.</summary>
    public int[] States { get; }

    /// <summary>The columns that together tell the next state.</summary>
    public int[] Nexts { get; }

    /// <summary>The probability that the options give every step, or each step in turn. Usually there is none.</summary>
    public double[] Probabilities { get; }

    public int this[Role role] => _roles[(int)role];

    /// <summary>The positions of the named columns that hold no role or feature.</summary>
    public IEnumerable<int> Unused => Enumerable.Range(0, Known)
        .Except([.. _roles, .. States, .. Nexts, .. Features.Select(feature => feature.Column)])
        .Where(at => _table.Columns[at].Length > 0);

    /// <summary>The name that the options give to the feature in a column, if any.</summary>
    public string? Renamed(int column) => _options.Features.FirstOrDefault(feature => _table.Find(feature.Value) == column).Key;

    /// <summary>A role's column as a message should name it.</summary>
    public string NameOf(Role role) =>
        _names[(int)role] ??= Wording.Shorten(this[role] < 0 ? _options.ColumnOf(role) : _table.Columns[this[role]]);

    /// <summary>Refuses a log that lacks a column that the user named, or one of <paramref name="needed"/>.</summary>
    public void Require(params Role[] needed)
    {
        foreach (var role in needed.Concat(Enum.GetValues<Role>().Where(_options.Names)).Where(role => !Has(role)))
        {
            var name = LogOptions.RoleNames[(int)role];
            var columns = _options.ColumnsOf(role, _table);
            var missing = Array.Find(columns, column => _table.Find(column) < 0) ?? _options.ColumnOf(role);
            var others = role switch
            {
                Role.Action => " If each stage has a column of its own, list them: --action first,second.",
                Role.Probability => " A constant above 0 and at most 1, such as 0.5, will do as well.",
                _ => "",
            };
            throw TableReader.Invalid(
                $"{_table.NoColumn(missing)} Say which holds the {name} with --{name} COLUMN, "
                + $"or over HTTP ?{name}=COLUMN.{others}");
        }

        if (_options.Features.Values.FirstOrDefault(column => _table.Find(column) < 0) is { } absent)
        {
            throw TableReader.Invalid($"{_table.NoColumn(absent)} Correct the feature option.");
        }
    }

    /// <summary>Reads constants like 0.5, 50% and 1/3.</summary>
    private static double[] Constants(string[] texts)
    {
        var numbers = NumberReader.For("point", []);
        double Read(string text) => numbers.TryRead(text, out var number) ? number : double.NaN;

        var constants = Array.ConvertAll(
            texts is ["0", var fraction] ? ["0." + fraction] : texts,
            text => text.Split('/') is [var above, var below] ? Read(above) / Read(below) : Read(text));
        return Array.TrueForAll(constants, constant => constant is > 0 and <= 1) ? constants : [];
    }

    private bool Has(Role role) => this[role] >= 0 || role switch
    {
        Role.State => States.Length > 1 && _options.ColumnsOf(role, _table).All(column => _table.Find(column) >= 0),
        Role.Next => Nexts.Length > 0,
        Role.Probability => Probabilities.Length > 0,
        _ => false,
    };

    private int[]? Several(Role role) =>
        _options.ColumnsOf(role, _table) is { Length: > 1 } names && Array.ConvertAll(names, _table.Find) is var columns
        && !columns.Contains(-1) ? columns : null;

    private int[] Described(IReadOnlyList<string> stateFeatures) =>
        stateFeatures.Select(FindOptional).ToArray() is var columns && !columns.Contains(-1) ? columns : [];

    /// <summary>A column that the user didn't ask for is passed over when two have its name.</summary>
    private int FindOptional(string name) => _table.IsUnclear(name) ? -1 : _table.Find(name);

    private FeatureSource SourceOf(string feature)
    {
        if (_options.Features.TryGetValue(feature, out var column))
        {
            return new FeatureSource(_table.Find(column));
        }

        var dot = feature.LastIndexOf('.');
        return Unclaimed(feature) < 0 && dot > 0
            && int.TryParse(feature.AsSpan(dot + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var item)
            ? new FeatureSource(Unclaimed(feature[..dot]), item)
            : new FeatureSource(Unclaimed(feature));
    }

    private int Unclaimed(string feature) => Exactly(ContextPrefix + feature) is var at and >= 0 ? at : Exactly(feature);

    /// <summary>A column that has one feature's very name isn't also another feature's in a different spelling.</summary>
    private int Exactly(string name) =>
        _table.Find(name) is var at and >= 0 && !_roles.Contains(at)
            && (_table.Columns[at] == name || !_featureNames.Contains(_table.Columns[at]))
            ? at
            : -1;
}
