using System.IO.Hashing;
using System.Text.Json;
using BitFaster.Caching;
using BitFaster.Caching.Lru;
using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Specs;
using Lolipop.Grains.Caching;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Storage;

namespace Lolipop.Grains.Models;

/// <summary>
/// Specs and snapshots, each loaded once per silo. A blob is named after its content, so two activations that race to write one
/// can't spoil each other's, and the grain's fenced state says which counts.
/// </summary>
internal sealed class ModelStore(IBlobStore blobs, Toolkit toolkit)
{
    private readonly ICache<LearnerFolder, ModelCache> _caches =
        new ConcurrentLruBuilder<LearnerFolder, ModelCache>().WithCapacity(50_000)
            .WithExpireAfterAccess(TimeSpan.FromMinutes(10)).Build();

    public Task<Model> GetAsync(ModelRef model) => CacheOf(model.Folder).Models.GetOrLoad(model, async () =>
    {
        var learner = await GetLearnerAsync(model);
        return new Model(
            learner, model.Snapshot is null ? learner.Initial : learner.Load(await ReadAsync(model.Folder, model.Snapshot)));
    });

    /// <summary>Checks that this silo has the oracle and solver that a spec names.</summary>
    public Learner Build(LearnerSpec spec) => new(spec, toolkit);

    /// <summary>Keeps a model that this silo has just fitted, which saves reading it back.</summary>
    public void Keep(ModelRef name, Model model) => CacheOf(name.Folder).Models.GetOrLoad(name, () => Task.FromResult(model));

    public void Forget(LearnerFolder folder) => _caches.TryRemove(folder);

    /// <summary>Stores bytes, and returns their name within the folder.</summary>
    public async Task<string> WriteAsync(LearnerFolder folder, string kind, byte[] bytes)
    {
        var name = $"{kind}/{Convert.ToHexStringLower(XxHash128.Hash(bytes))}";
        await blobs.WriteAsync(folder.Blob(name), bytes);
        return name;
    }

    public async Task<byte[]> ReadAsync(LearnerFolder folder, string name) =>
        await blobs.ReadAsync(folder.Blob(name))
            ?? throw new StorageUnavailableException($"'{folder.Blob(name)}' has been deleted.");

    public Task DeleteAsync(LearnerFolder folder, string name) => blobs.DeleteAsync(folder.Blob(name));

    private Task<Learner> GetLearnerAsync(ModelRef model) => CacheOf(model.Folder).Learners.GetOrLoad(model.Spec, async () =>
    {
        var json = JsonElement.Parse(await ReadAsync(model.Folder, model.Spec));
        var (_, kind, name) = model.Folder.Learner;
        try
        {
            return Build(kind == LearnerKind.Job ? SpecReader.ReadJob(json) : SpecReader.ReadLearner(json));
        }
        catch (InvalidInputException lacking)
        {
            throw Refuse.Conflict(
                InvalidInputException.Incompatible,
                $"{kind} '{name}' can't run here. Use the server that it was made on, or delete it. {lacking.Message}");
        }
    });

    private ModelCache CacheOf(LearnerFolder folder) => _caches.GetOrAdd(folder, _ => new ModelCache());

    /// <summary>Room for the newest model, the one that serves, and one that somebody is looking at.</summary>
    private sealed class ModelCache
    {
        public RecentLoads<string, Learner> Learners { get; } = new(capacity: 2);

        public RecentLoads<ModelRef, Model> Models { get; } = new(capacity: 3);
    }
}
