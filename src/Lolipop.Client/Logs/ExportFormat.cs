namespace Lolipop.Client;

/// <summary>The form of an export. Both can be imported again.</summary>
public enum ExportFormat
{
    /// <summary>CSV that is safe to open in a spreadsheet.</summary>
    Csv,

    /// <summary>One JSON object a line.</summary>
    JsonLines,
}
