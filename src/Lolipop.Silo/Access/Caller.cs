using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Microsoft.AspNetCore.Http;

namespace Lolipop.Silo.Access;

/// <summary>
/// The holder of a tenant's key. Handlers name a learner or job only through it, so no request reaches another tenant.
/// </summary>
internal sealed record Caller(string Tenant, Role Role, string KeyId)
{
    public static ValueTask<Caller?> BindAsync(HttpContext http) => new(http.Features.Get<Caller>());

    public LearnerId Learner(string name) => Owns(LearnerKind.Learner, name);

    public LearnerId Job(string name) => Owns(LearnerKind.Job, name);

    public LearnerId Owns(LearnerKind kind, string name) => new(Tenant, kind, NameRules.CheckName("name", name));
}
