namespace Lolipop.Silo.Tests.Support;

public static class Furnished
{
    /// <summary>
    /// Gives a tenant a learner with a model and a finished job, both under one name and both with the episode "e".
    /// </summary>
    public static async Task FurnishAsync(this Api tenant, string name)
    {
        var learner = await tenant.CreateAsync($"/v1/learners/{name}", Specs.Bandit());
        var job = await tenant.CreateAsync($"/v1/explorations/{name}", Specs.Bandit(new { episodes = 2 }));
        foreach (var (api, id) in new[] { (learner, "e"), (job, "e"), (job, "f") })
        {
            await api.StartAsync(id).Ok();
            await api.FinishAsync(id, Specs.Step("s", "a", 1)).Ok();
        }

        await learner.UntilAsync(status => status.Whole("modelVersion") == 1);
        await job.UntilAsync(status => status.Text("status") == "done");
    }
}
