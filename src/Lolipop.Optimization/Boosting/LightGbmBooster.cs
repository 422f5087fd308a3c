using System.Runtime.InteropServices;
using System.Text;

namespace Lolipop.Optimization.Boosting;

/// <summary>
/// Grows trees on gradients that the caller supplies, through LightGBM's C API. ML.NET's wrapper can't be given
/// gradients or starting scores, and would bring a large dependency for these few calls.
/// </summary>
internal sealed partial class LightGbmBooster : IDisposable
{
    private const string Library = "lib_lightgbm";
    private const int Float64 = 1;

    /// <summary>One thread, since fits share the server with decisions, and must repeat exactly.</summary>
    private const string Settings =
        "objective=custom num_threads=1 deterministic=true force_col_wise=true seed=1 verbosity=-1 use_missing=false "
        + "learning_rate=0.2 num_leaves=15 min_data_in_leaf=5 lambda_l2=1 max_delta_step=5";

    private readonly nint _dataset;
    private readonly nint _booster;

    /// <summary>Starts a model with <paramref name="outputs"/> scores on a matrix of features, row by row.</summary>
    public LightGbmBooster(double[] features, int columns, int outputs)
    {
        var settings = $"{Settings} num_class={outputs}";
        try
        {
            Check(LGBM_DatasetCreateFromMat(features, Float64, features.Length / columns, columns, 1, settings, 0, out _dataset));
            Check(LGBM_BoosterCreate(_dataset, settings, out _booster));
        }
        catch (InvalidOperationException)
        {
            Dispose();
            throw;
        }
    }

    /// <summary>
    /// Adds a tree for each output and updates <paramref name="scores"/>, or returns false when no split helps.
    /// The arrays hold all the rows of one output, then those of the next.
    /// </summary>
    public bool Grow(float[] gradients, float[] hessians, double[] scores)
    {
        Check(LGBM_BoosterUpdateOneIterCustom(_booster, gradients, hessians, out var finished));
        Check(LGBM_BoosterGetPredict(_booster, 0, out _, scores));
        return finished == 0;
    }

    /// <summary>The trees of the first rounds, round by round.</summary>
    public Tree[] Trees(int rounds)
    {
        if (rounds == 0)
        {
            return [];
        }

        Check(LGBM_BoosterSaveModelToString(_booster, 0, rounds, 0, 0, out var length, []));
        var text = new byte[length];
        Check(LGBM_BoosterSaveModelToString(_booster, 0, rounds, 0, length, out _, text));
        return Tree.ParseAll(Encoding.UTF8.GetString(text));
    }

    public void Dispose()
    {
        _ = LGBM_BoosterFree(_booster);
        _ = LGBM_DatasetFree(_dataset);
    }

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new InvalidOperationException($"LightGBM failed: {Marshal.PtrToStringUTF8(LGBM_GetLastError())}");
        }
    }

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int LGBM_DatasetCreateFromMat(
        [In] double[] data, int type, int rows, int columns, int isRowMajor, string settings, nint reference, out nint dataset);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int LGBM_BoosterCreate(nint dataset, string settings, out nint booster);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterUpdateOneIterCustom(
        nint booster, [In] float[] gradients, [In] float[] hessians, out int finished);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterGetPredict(nint booster, int dataset, out long length, [Out] double[] scores);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterSaveModelToString(
        nint booster, int firstRound, int rounds, int importanceType, long capacity, out long length, [Out] byte[] text);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterFree(nint booster);

    [LibraryImport(Library)]
    private static partial int LGBM_DatasetFree(nint dataset);

    [LibraryImport(Library)]
    private static partial nint LGBM_GetLastError();
}
