namespace Lolipop.Core.Problems;

/// <summary>The largest specs that are accepted. ICU-Sepsis fits even with every action allowed in every state.</summary>
internal static class SpecLimits
{
    public const int Horizon = 1000;
    public const int States = 4096;

    /// <summary>The most actions that aren't retired.</summary>
    public const int Actions = 1000;

    /// <summary>The most actions, retired ones included. An action's index is stored in 16 bits.</summary>
    public const int ActionsWithRetired = 30_000;

    /// <summary>The most features of a context, of the states, or of the actions.</summary>
    public const int Features = 256;

    /// <summary>names · features: the size of one feature table.</summary>
    public const long FeatureCells = 1_100_000;

    public const int NameLength = 200;
    public const int Models = 1000;
    public const int Budget = 1_000_000;

    /// <summary>The most episodes that one fit reads: the latest ones.</summary>
    public const int TrainingEpisodes = 1_000_000;

    /// <summary>horizon · states · actions that aren't retired: the size of one plan.</summary>
    public const long PlanCells = 1_000_000;

    /// <summary>horizon · states · all actions.</summary>
    public const long PlanCellsWithRetired = 4_000_000;

    /// <summary>horizon · states · allowed pairs: the size of a cover with a policy for every pair.</summary>
    public const long CoverCells = 150_000_000;

    /// <summary>horizon² · states · allowed pairs: the work of such a cover.</summary>
    public const long CoverWork = 2_000_000_000;

    public const double ReturnMagnitude = 1e15;

    public static TimeSpan Timeout => TimeSpan.FromDays(90);
}
