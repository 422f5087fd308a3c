using Lolipop.Grains.Journals;
using Lolipop.Grains.Models;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Telemetry;
using Lolipop.Storage;
using Microsoft.Extensions.Logging;

namespace Lolipop.Grains;

/// <summary>What all the grains of one silo share.</summary>
internal sealed record SiloServices(
    GrainSettings Settings,
    IGrainFactory Grains,
    IBlobStore Blobs,
    IJournalStore Journals,
    EntryCache Entries,
    ModelStore Models,
    Cpu Cpu,
    Instruments Instruments,
    LearnerGauges Gauges,
    ILogger<SiloServices> Logger)
{
    public TimeProvider Clock => Settings.Clock;

    /// <summary>Deletes every journal and blob under a prefix. It can be repeated after an interruption.</summary>
    public Task EraseAsync(string prefix) => Task.WhenAll(Journals.DeleteAsync(prefix), Blobs.DeleteAsync(prefix));
}
