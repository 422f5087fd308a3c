using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>
/// What the costly part of a model was fitted on, and how long ago. Fits keep that part while the data changes little.
/// </summary>
/// <param name="Structure">The problem's <see cref="Problem.Structure"/> then.</param>
/// <param name="Observations">The observations then.</param>
/// <param name="Fits">The fits that have kept it since.</param>
internal readonly record struct FitAge(ulong Structure, int Observations, int Fits)
{
    /// <summary>With a window the data stops growing, and yet turns over.</summary>
    private const int MostFits = 6;

    public static FitAge Of(TrainingSet data) => new(data.Problem.Structure, data.Observations.Length, Fits: 0);

    public static FitAge Read(BinaryReader reader) => new(reader.ReadUInt64(), reader.ReadInt32(), reader.ReadInt32());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Structure);
        writer.Write(Observations);
        writer.Write(Fits);
    }

    public FitAge Older() => this with { Fits = Fits + 1 };

    /// <summary>Whether a training set is the same, but for having grown by less than a factor.</summary>
    public bool Suits(TrainingSet data, double growth) =>
        Structure == data.Problem.Structure
        && Fits < MostFits
        && data.Observations.Length >= Observations
        && data.Observations.Length < growth * Observations;
}
