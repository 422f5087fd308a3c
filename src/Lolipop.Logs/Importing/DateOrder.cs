using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Settles whether a log's dates like 03/04/2026 put the day first.</summary>
internal static class DateOrder
{
    /// <summary>
    /// What the options say, or else what the first date that can be read only one way shows. The file is searched for that when
    /// the answer is first needed, and then left where it was.
    /// </summary>
    public static Lazy<bool?> Of(Stream stream, LogOptions options)
    {
        var stated = options.Table.IsDayFirst();
        if (stated is not null || !stream.CanSeek)
        {
            return new Lazy<bool?>(stated);
        }

        var start = stream.Position;
        return new Lazy<bool?>(() =>
        {
            var resume = stream.Position;
            try
            {
                stream.Position = start;
                using var table = options.Open(stream);
                return table.ReadRows().SelectMany(row => row.Cells).Select(TimeReader.ShowsDayFirst)
                    .FirstOrDefault(shown => shown is not null);
            }
            finally
            {
                stream.Position = resume;
            }
        });
    }
}
