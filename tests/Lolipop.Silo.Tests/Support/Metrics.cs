using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Lolipop.Grains.Telemetry;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Tests.Support;

/// <summary>
/// Watches one tenant's instruments, which shows what a server does without sending it a request that would wake anything.
/// </summary>
public sealed class Metrics : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly ConcurrentQueue<(string Name, double Value, KeyValuePair<string, object?>[] Tags)> _seen = new();

    public Metrics(TestServer server, string tenant)
    {
        var meter = server.Services.GetRequiredService<Instruments>().Meter;
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter == meter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Record(instrument, value, tags.ToArray()));
        _listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Record(instrument, value, tags.ToArray()));
        _listener.Start();

        void Record(Instrument instrument, double value, KeyValuePair<string, object?>[] tags)
        {
            if (tags.Contains(new("tenant", tenant)))
            {
                _seen.Enqueue((instrument.Name, value, tags));
            }
        }
    }

    public double Sum(string name) => _seen.Where(seen => seen.Name == name).Sum(seen => seen.Value);

    /// <summary>A gauge's value now, or null when it has none for the tenant.</summary>
    public double? Gauge(string name)
    {
        var before = _seen.Count;
        _listener.RecordObservableInstruments();
        return _seen.Skip(before).Where(seen => seen.Name == name).Select(seen => (double?)seen.Value).SingleOrDefault();
    }

    public void Dispose() => _listener.Dispose();
}
