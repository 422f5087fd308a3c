using Orleans.Storage;

namespace Lolipop.Storage.Sqlite;

/// <summary>Grain state, fenced by ETags. A row has the name that Orleans gives the same state's blob in Azure.</summary>
internal sealed class SqliteGrainStorage(SqliteDatabase database, IGrainStorageSerializer serializer) : IGrainStorage
{
    public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var rows = await database.ReadAsync(Name(stateName, grainId), db => db.Query(
            "SELECT etag, value FROM grain_states WHERE name = ?1",
            row => (ETag: row.GetString(0), Value: (byte[])row.GetValue(1)),
            Name(stateName, grainId)).ToList());
        if (rows is [var (etag, value)])
        {
            grainState.State = serializer.Deserialize<T>(new(value));
            grainState.ETag = etag;
            grainState.RecordExists = true;
        }
        else
        {
            Reset(grainState);
        }
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var name = Name(stateName, grainId);
        var etag = Guid.NewGuid().ToString("N");
        var value = serializer.Serialize(grainState.State).ToArray();
        var expected = grainState.ETag;
        var written = await database.KeepBooksAsync(db => HasETag(db, name, expected)
            && db.Execute("INSERT OR REPLACE INTO grain_states VALUES (?1, ?2, ?3)", name, etag, value) > 0);
        (grainState.ETag, grainState.RecordExists) = written ? (etag, true) : throw Conflict(name);
    }

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var name = Name(stateName, grainId);
        var expected = grainState.ETag;
        var cleared = await database.EraseAsync(db =>
            HasETag(db, name, expected) && db.Execute("DELETE FROM grain_states WHERE name = ?1", name) >= 0);
        Reset(cleared ? grainState : throw Conflict(name));
    }

    private static string Name(string stateName, GrainId grainId) => $"{stateName}-{grainId}.json";

    private static bool HasETag(SqliteSession db, string name, string? etag) =>
        (string?)db.Scalar("SELECT etag FROM grain_states WHERE name = ?1", name) == etag;

    private static InconsistentStateException Conflict(string name) => new($"Another activation has written '{name}'.");

    private static void Reset<T>(IGrainState<T> grainState)
    {
        grainState.State = Activator.CreateInstance<T>();
        grainState.ETag = null;
        grainState.RecordExists = false;
    }
}
