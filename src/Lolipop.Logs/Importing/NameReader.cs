using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Finds a state or an action by its name, or by the one name that is spelled alike.</summary>
internal sealed class NameReader(Names names, NumberReader numbers)
{
    private readonly ILookup<string, int> _spellings =
        names.Index().ToLookup(name => CellText.Spelling(name.Item), name => name.Index);

    public int? Find(string cell)
    {
        if (names.TryFind(cell, out var index))
        {
            return index;
        }

        // A spreadsheet may have rewritten a name that looks like a number.
        return _spellings[CellText.Spelling(cell)].ToList() is [var alike] ? alike
            : numbers.Canonical(cell) is { } number && names.TryFind(number, out index) ? index
            : null;
    }

    /// <summary>Finds a name, or refuses it with the nearest one.</summary>
    public int Require(string cell, string column) => Find(cell) ?? names.Find(cell, column);
}
