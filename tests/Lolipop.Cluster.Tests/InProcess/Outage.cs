using System.Reflection;

namespace Lolipop.Cluster.Tests.InProcess;

/// <summary>Whether something is out of reach. Several faults may cut it at once, and it is back when all have ended.</summary>
internal sealed class Outage
{
    private int _cuts;

    public event Action? Began;

    public bool IsOn => Volatile.Read(ref _cuts) > 0;

    public void Begin()
    {
        Interlocked.Increment(ref _cuts);
        Began?.Invoke();
    }

    public async Task LastAsync(TimeSpan duration)
    {
        Begin();
        await Task.Delay(duration);
        Interlocked.Decrement(ref _cuts);
    }

    /// <summary>Wraps a service so that its calls fail during the outage.</summary>
    public T Before<T>(T service)
        where T : class
    {
        var proxy = DispatchProxy.Create<T, Proxy>();
        ((Proxy)(object)proxy).Call = (method, arguments) => IsOn
            ? throw new IOException($"{typeof(T).Name} is out of reach.")
            : method.Invoke(service, BindingFlags.DoNotWrapExceptions, null, arguments, null);
        return proxy;
    }

#pragma warning disable CA1852 // DispatchProxy derives from it.
    internal class Proxy : DispatchProxy
#pragma warning restore CA1852
    {
        public Func<MethodInfo, object?[]?, object?> Call { get; set; } = null!;

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) => Call(targetMethod!, args);
    }
}
