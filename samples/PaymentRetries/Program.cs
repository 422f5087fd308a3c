using Lolipop.Client;
using PaymentRetries;

var builder = WebApplication.CreateBuilder(args);
var url = new Uri(builder.Configuration["LOLIPOP_URL"] ?? "http://127.0.0.1:5080");
var key = builder.Configuration["LOLIPOP_KEY"] ?? throw new InvalidOperationException("Set LOLIPOP_KEY.");
builder.Services.AddLolipopClient(url, key);
builder.Services.AddSingleton<Recoveries>();

var app = builder.Build();

// The billing system calls these webhooks, and delivers each again until it gets a success. Repeats do no harm.
var invoices = app.MapGroup("/invoices/{id}").AddEndpointFilter(async (call, next) =>
{
    try
    {
        return await next(call);
    }
    catch (LolipopException failure)
    {
        var status = failure is LolipopUnavailableException ? StatusCodes.Status503ServiceUnavailable : failure.Status;
        return Results.Problem(failure.Message, statusCode: status);
    }
});
invoices.MapPost("/declined", (string id, DeclinedPayment payment, Recoveries recoveries, CancellationToken token) =>
    recoveries.BeginAsync(id, payment, token));
invoices.MapPost("/attempts", (string id, Attempt attempt, Recoveries recoveries, CancellationToken token) =>
    recoveries.ContinueAsync(id, attempt, token));

app.Run();
