using System.Text.Json;

namespace Lolipop.Storage.Backup;

/// <summary>The little that copying and checking must know of how the grains name what they store.</summary>
internal static class StoredLayout
{
    /// <summary>The <c>TENANT/KIND/NAME</c> of the learner or job that a path belongs to, or null.</summary>
    public static string? LearnerOf(string path) =>
        path.Split('/') is [var tenant, var kind and ("learners" or "jobs"), var name, ..] ? $"{tenant}/{kind}/{name}" : null;

    /// <summary>The grain key in a state's name, which is <c>STATE-TYPE/KEY.json</c>.</summary>
    public static string KeyOfState(string name) => Path.ChangeExtension(KeyOfGrain(name), null);

    /// <summary>The key in a grain's id, which is <c>TYPE/KEY</c>.</summary>
    public static string KeyOfGrain(string id) => id[(id.IndexOf('/') + 1)..];

    /// <summary>The prefix of the checkpoints and index that describe a shard's journal.</summary>
    public static string? CheckpointsOf(string journal) =>
        journal.Split('/') is [.. var folder, "journals", var shard] ? $"{string.Join('/', folder)}/checkpoints/{shard}/" : null;

    public static bool IsCheckpoint(string path) => path.Split('/') is [_, _, _, _, "checkpoints", ..];

    /// <summary>The incarnation that a learner's state names, or null when it is being erased.</summary>
    public static string? IncarnationIn(byte[] state)
    {
        var learner = JsonElement.Parse(state).GetProperty("state");
        return learner.GetProperty("erasing").GetBoolean() ? null : learner.GetProperty("incarnation").GetString();
    }

    /// <summary>Says whose a path or a grain key is.</summary>
    public static string Describe(string path) => path.Split('/') switch
    {
        [var tenant, "learners", var name, ..] => $"learner '{name}' of tenant '{tenant}'",
        [var tenant, "jobs", var name, ..] => $"job '{name}' of tenant '{tenant}'",
        [".tenants", var tenant, ..] => $"tenant '{tenant}'",
        var parts => $"tenant '{parts[0]}'",
    };
}
