namespace Lolipop.Testing;

/// <summary>A test on the public data sets, reported as skipped where they are absent.</summary>
public sealed class PublicDataFactAttribute : FactAttribute
{
    public PublicDataFactAttribute()
    {
        if (!Directory.Exists(Repository.PublicData))
        {
            Skip = "The public data sets are absent. Set LOLIPOP_PUBLIC_DATA to their folder.";
        }
    }
}
