namespace Lolipop.Core.Specs;

/// <summary>The largest specs that are accepted. ICU-Sepsis fits even with every action allowed in every state.</summary>
internal static class SpecLimits
{
    public const int Horizon = 200;
    public const int States = 4096;
    public const int Actions = 1000;
    public const int Features = 256;
    public const int NameLength = 200;
    public const int Models = 1000;
    public const int Budget = 1_000_000;

    /// <summary>The most episodes that one fit reads: the latest ones.</summary>
    public const int TrainingEpisodes = 1_000_000;

    /// <summary>horizon · states · actions: the size of one plan.</summary>
    public const long PlanCells = 1_000_000;

    /// <summary>horizon · states · allowed pairs: the size of one cover.</summary>
    public const long CoverCells = 150_000_000;

    /// <summary>horizon² · states · allowed pairs: the work of one cover.</summary>
    public const long CoverWork = 2_000_000_000;

    public const double ReturnMagnitude = 1e15;

    public static TimeSpan Timeout => TimeSpan.FromDays(90);
}
