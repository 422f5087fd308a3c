namespace Lolipop.Storage;

/// <summary>Someone else appended to the journal: the writer must read it again before it writes.</summary>
[GenerateSerializer]
[Alias("StaleWriter")]
internal sealed class StaleWriterException(string message) : Exception(message)
{
    public static StaleWriterException At(string journal, long end) => new($"The journal '{journal}' doesn't end at {end}.");
}

/// <summary>Storage failed or didn't answer, so the outcome of a write is unknown.</summary>
[GenerateSerializer]
[Alias("StorageUnavailable")]
internal sealed class StorageUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Stored bytes aren't those that were written. Trying again won't help.</summary>
[GenerateSerializer]
[Alias("StorageDamaged")]
internal sealed class StorageDamagedException(string message) : Exception(message)
{
    public static StorageDamagedException Mismatch(string path) => new($"'{path}' is damaged: it fails its checksum.");

    public static StorageDamagedException Incomplete(string path) => new($"'{path}' is damaged: part of it is missing.");
}

/// <summary>A server or its storage can't be used as it was set up. The message tells the operator what to change.</summary>
internal sealed class SetupException(string message, Exception? cause = null) : Exception(message, cause);
