using System.Text.Json;
using Lolipop.Core.Dynamics;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Finite;

/// <summary>The paper's own oracle: exact maximum likelihood over a list of candidate models.</summary>
internal sealed class FiniteOracle(IReadOnlyList<JsonElement> candidates) : IOfflineOracle
{
    private const byte Format = 1;

    public string Name => "finite";

    public IModel Fit(TrainingSet data, CancellationToken cancellation)
    {
        var dynamics = candidates.Select(json => Parse(data.Problem, json)).ToList();
        var scores = dynamics.ConvertAll(candidate => Score(candidate, data, cancellation));
        var best = scores.IndexOf(scores.Max());

        // Counts stand in for evidence, so that the calibrated tuning tries the actions that tell candidates apart.
        var visits = data.VisitedCells().ToDictionary(cell => cell, cell => data.At(cell.Layer, cell.State, cell.Action).Length);
        return new Candidate(best, candidates[best].GetRawText(), dynamics[best], visits);
    }

    public IModel Load(BinaryReader reader, Problem problem)
    {
        reader.ExpectVersion(Format, "finite model");
        var (index, json) = (reader.ReadIndex(SpecLimits.Models), reader.ReadString());
        var visits = reader.ReadList(() => (Cell: Cell.Read(reader, problem), reader.ReadIndex(int.MaxValue)))
            .DistinctBy(entry => entry.Cell);
        try
        {
            using var document = JsonDocument.Parse(json);
            return new Candidate(index, json, Parse(problem, document.RootElement), visits.ToDictionary());
        }
        catch (Exception error) when (error is JsonException or InvalidInputException)
        {
            throw BinaryFormat.Damaged("finite model", error);
        }
    }

    private static SoftmaxDynamics Parse(Problem problem, JsonElement json) =>
        SoftmaxDynamics.Read(problem, new JsonField(json, "model"), required: null);

    // When every candidate rules out some observation, the one that rules out the fewest is best.
    private static (int Possible, double LogLikelihood) Score(
        SoftmaxDynamics candidate, TrainingSet data, CancellationToken cancellation)
    {
        var (possible, logLikelihood, buffer) = (0, 0.0, new Outcome[candidate.Width]);
        var tolerance = data.IgnoresRewards ? double.PositiveInfinity : 1e-9 * data.Problem.Returns.Width;
        foreach (var (layer, state, action) in data.VisitedCells())
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var (seen, count) in data.At(layer, state, action).ToArray().CountBy(observation => observation))
            {
                var (likelihood, terms) = (0.0, candidate.Terms(data.Contexts[seen.Context], layer));
                foreach (var outcome in candidate.Outcomes(state, action, terms, buffer))
                {
                    var fits = (seen.Next == Observation.Unseen || seen.Next == outcome.Next)
                        && !(Math.Abs(seen.Reward - outcome.Reward) > tolerance);
                    likelihood += fits ? outcome.Probability : 0;
                }

                possible += likelihood > 0 ? count : 0;
                logLikelihood += likelihood > 0 ? count * Math.Log(likelihood) : 0;
            }
        }

        return (possible, logLikelihood);
    }

    /// <summary>The chosen candidate. It keeps its own JSON, so it can be loaded after the spec's list has changed.</summary>
    private sealed class Candidate(int index, string json, SoftmaxDynamics dynamics, Dictionary<Cell, int> visits) : IModel
    {
        public string Description => $"finite: models[{index}]";

        public void Predict(Context context, int layer, Forecast forecast) =>
            dynamics.Predict(context, layer, forecast, (state, action) =>
                visits.TryGetValue(new Cell(layer, state, action), out var count) ? new Evidence(count, count) : default);

        public void Save(BinaryWriter writer)
        {
            writer.Write(Format);
            writer.WriteCount(index);
            writer.Write(json);
            writer.WriteList(visits, entry =>
            {
                entry.Key.Write(writer);
                writer.WriteCount(entry.Value);
            });
        }
    }
}
