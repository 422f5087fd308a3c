using System.Runtime.InteropServices;
using Lolipop.Core.Input;

namespace Lolipop.Optimization.Native;

/// <summary>A native library, which says what to install before any call into it can fail obscurely.</summary>
/// <param name="File">The name by which it is loaded.</param>
/// <param name="Use">What needs it.</param>
/// <param name="Remedy">What it needs, and how to do without it.</param>
internal sealed record NativeDependency(string File, string Use, string Remedy)
{
    private const string Runtime = "On Linux it needs glibc 2.27 or later, which Alpine lacks, and libstdc++6. On Windows it "
        + "needs the Visual C++ Redistributable.";

    private string? _loaded;

    public static NativeDependency LightGbm { get; } = new(
        "lib_lightgbm",
        "The oracle 'boosted' uses LightGBM",
        "It also needs an x64 processor and OpenMP (libgomp1 on Debian and Ubuntu, libomp on macOS). "
        + "Install what is missing, or use the oracle 'auto'.");

    public static NativeDependency OrTools { get; } = new(
        "google-ortools-native",
        "The coverSolver 'lp' and plans with constraints use OR-Tools",
        "It also needs an x64 processor, or Arm64 on Linux or macOS. Install what is missing, or do without those.");

    public void Require()
    {
        if (_loaded != File && !NativeLibrary.TryLoad(File, typeof(NativeDependency).Assembly, null, out _))
        {
            throw new InvalidInputException(
                $"{Use}, whose native library won't load on {RuntimeInformation.RuntimeIdentifier}. {Runtime} {Remedy}");
        }

        _loaded = File;
    }
}
