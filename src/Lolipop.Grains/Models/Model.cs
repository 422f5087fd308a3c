using Lolipop.Core.Learning;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Models;

/// <summary>What a <see cref="ModelRef"/> names, ready to use from any thread.</summary>
internal sealed record Model(Learner Learner, Snapshot Snapshot);
