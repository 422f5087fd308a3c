using System.Globalization;

namespace Lolipop.Cluster.Tests.InProcess;

/// <summary>A membership table in memory, which the silos of one process share.</summary>
internal sealed class MemoryMembership : IMembershipTable
{
    private readonly Dictionary<SiloAddress, Tuple<MembershipEntry, string>> _rows = [];
    private TableVersion _version = new(0, "0");

    public Task InitializeMembershipTable(bool tryInitTableVersion) => Task.CompletedTask;

    public Task DeleteMembershipTableEntries(string clusterId) => throw new NotSupportedException();

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) => Task.CompletedTask;

    public Task<MembershipTableData> ReadRow(SiloAddress key) => Task.FromResult(Read(key.Equals));

    public Task<MembershipTableData> ReadAll() => Task.FromResult(Read(_ => true));

    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) => Write(entry, null, tableVersion);

    public Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        Write(entry, etag, tableVersion);

    public Task UpdateIAmAlive(MembershipEntry entry)
    {
        lock (_rows)
        {
            _rows.GetValueOrDefault(entry.SiloAddress)?.Item1.IAmAliveTime = entry.IAmAliveTime;
        }

        return Task.CompletedTask;
    }

    /// <summary>The ports of the silos that are called active, whether or not they are.</summary>
    public IEnumerable<int> ActivePorts() => Read(_ => true).Members
        .Where(row => row.Item1.Status == SiloStatus.Active).Select(row => row.Item1.SiloAddress.Endpoint.Port);

    private static MembershipEntry Copy(MembershipEntry entry) => new()
    {
        SiloAddress = entry.SiloAddress,
        Status = entry.Status,
        SuspectTimes = [.. entry.SuspectTimes ?? []],
        HostName = entry.HostName,
        SiloName = entry.SiloName,
        StartTime = entry.StartTime,
        IAmAliveTime = entry.IAmAliveTime,
    };

    private MembershipTableData Read(Func<SiloAddress, bool> wanted)
    {
        lock (_rows)
        {
            var rows = _rows.Values.Where(row => wanted(row.Item1.SiloAddress));
            return new([.. rows.Select(row => Tuple.Create(Copy(row.Item1), row.Item2))], _version);
        }
    }

    private Task<bool> Write(MembershipEntry entry, string? etag, TableVersion version)
    {
        lock (_rows)
        {
            if (version.VersionEtag != _version.VersionEtag || _rows.GetValueOrDefault(entry.SiloAddress)?.Item2 != etag)
            {
                return Task.FromResult(false);
            }

            _version = new(version.Version, version.Version.ToString(CultureInfo.InvariantCulture));
            _rows[entry.SiloAddress] = Tuple.Create(Copy(entry), _version.VersionEtag);
            return Task.FromResult(true);
        }
    }
}
