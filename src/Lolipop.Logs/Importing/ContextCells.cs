using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Reads the context in a row.</summary>
internal static class ContextCells
{
    public static Context Read(Problem problem, TableReader table, TableRow row, FeatureSource[] sources)
    {
        var builder = new ContextBuilder(problem);
        for (var index = 0; index < problem.Features.Count; index++)
        {
            var feature = problem.Features[index];
            var (column, item) = sources[index];
            if ((item is null ? row[column] : ListCell.Parse(row[column])?.ElementAtOrDefault(item.Value)) is not { } cell)
            {
                continue;
            }

            if (feature.Kind == FeatureKind.Tags)
            {
                builder.SetTags(feature, ListCell.Items(cell, table));
            }
            else if (feature.Kind == FeatureKind.Category)
            {
                builder.Set(feature, cell);
            }
            else if (table.Numbers.TryReadFlagOrNumber(cell, out var number))
            {
                builder.Set(feature, number);
            }
            else if (!NumberReader.IsMissing(cell))
            {
                throw new InvalidInputException($"{Wording.Shorten(feature.Name)} {table.Numbers.Complaint(cell)}");
            }
        }

        return builder.Build();
    }
}
