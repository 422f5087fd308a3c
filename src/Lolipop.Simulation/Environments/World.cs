using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Dynamics;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;
using Lolipop.Logs.Text;
using MathNet.Numerics.Distributions;

namespace Lolipop.Simulation.Environments;

/// <summary>A simulated contextual MDP, read from a world file. worlds/README.md has the format.</summary>
internal sealed class World : IEnvironment
{
    private const int MostRememberedContexts = 256;

    private static readonly string[] SpecFields =
        ["horizon", "states", "actions", "start", "returnRange", "stationary", .. ProblemReader.DescriptionFields];

    private readonly string _spec;
    private readonly Action<ContextBuilder, Random>[] _features;

    private World(string name, JsonElement json)
    {
        var root = new JsonField(json, "").WithOnly(["name", "about", .. SpecFields, "features", "steps"]);
        Name = root["name"].Optional?.Text() ?? name;
        _spec = SpecOf(root).ToJsonString();
        Problem = SpecReader.ReadLearner(JsonElement.Parse(_spec)).Problem;
        Dynamics = SoftmaxDynamics.Read(Problem, root, required: Problem.Allowed);
        _features = [.. Problem.Features.Select(feature => ReadFeature(feature, root["features"][feature.Name]))];
    }

    /// <summary>The worlds that come with Lolipop.</summary>
    public static IReadOnlyList<string> BuiltIn { get; } =
        [.. typeof(World).Assembly.GetManifestResourceNames().Order(StringComparer.Ordinal)];

    public string Name { get; }

    public Problem Problem { get; }

    public SoftmaxDynamics Dynamics { get; }

    /// <summary>Reads a world file, plain or gzipped. A bare word that names no file is a built-in world.</summary>
    public static World Load(string pathOrName, string? encoding = null)
    {
        if (!File.Exists(pathOrName) && pathOrName.All(char.IsAsciiLetter))
        {
            return Named(pathOrName);
        }

        using var document = TextFile.ReadJson(pathOrName, encoding);
        return new World(Path.GetFileName(pathOrName).Split('.')[0], document.RootElement);
    }

    /// <summary>One of <see cref="BuiltIn"/>.</summary>
    public static World Named(string name)
    {
        using var stream = typeof(World).Assembly.GetManifestResourceStream(name)
            ?? throw new InvalidInputException(
                $"There is no file or built-in world {Wording.Quote(name)}. {Wording.Suggest(name, BuiltIn)}");
        using var document = JsonDocument.Parse(stream);
        return new World(name, document.RootElement);
    }

    public static World Parse(JsonElement json) => new("world", json);

    public JsonObject Spec() => JsonNode.Parse(_spec)!.AsObject();

    public Context DrawContext(Random random)
    {
        var builder = new ContextBuilder(Problem);
        foreach (var draw in _features)
        {
            draw(builder, random);
        }

        return builder.Build();
    }

    /// <summary>The MDP that a context truly faces.</summary>
    public Mdp Truth(Context context)
    {
        return Dynamics.DependsOnStep
            ? new Mdp(Problem.Allowed, [.. Enumerable.Range(0, Problem.Horizon).Select(Layer)])
            : Mdp.Stationary(Problem.Allowed, Layer(0), Problem.Horizon);

        Forecast Layer(int step)
        {
            var forecast = new Forecast(Problem.Allowed);
            Dynamics.Predict(context, step, forecast, (_, _) => Evidence.Certain);
            return forecast;
        }
    }

    /// <summary>An episode in a given context and first state.</summary>
    public Trial TrialOf(Context context, int start) => new WorldTrial(new SolvedContext(this, context), start);

    public IEnumerable<Trial> Trials(Random random)
    {
        var remembered = new Dictionary<Context, SolvedContext>();
        while (true)
        {
            var context = DrawContext(random);
            var solved = remembered.GetValueOrDefault(context) ?? new SolvedContext(this, context);
            if (remembered.Count < MostRememberedContexts)
            {
                remembered[context] = solved;
            }

            var start = Problem.DefaultStart ?? random.Choose<double>(Problem.Start, probability => probability);
            yield return new WorldTrial(solved, start);
        }
    }

    private static JsonObject SpecOf(JsonField root)
    {
        var spec = new JsonObject();
        foreach (var name in SpecFields.Where(name => root[name].IsPresent))
        {
            spec[name] = JsonSerializer.SerializeToNode(root[name].Value);
        }

        spec["features"] = new JsonObject((root["features"].Optional?.Members(SpecLimits.Features) ?? []).Select(feature =>
            KeyValuePair.Create(feature.Name, (JsonNode?)KindOf(feature.Field))));
        var actions = root["actions"].Items(SpecLimits.Actions).Count;
        var restricted = root["steps"].Members(SpecLimits.States)
            .Select(state => (state.Name, Actions: state.Field.Members(SpecLimits.Actions)))
            .Where(state => state.Actions.Count != actions)
            .Select(state => KeyValuePair.Create(
                state.Name, (JsonNode?)new JsonArray([.. state.Actions.Select(action => (JsonNode)action.Name)])));
        if (new JsonObject(restricted) is { Count: > 0 } allowed)
        {
            spec["allowedActions"] = allowed;
        }

        return spec;
    }

    private static Action<ContextBuilder, Random> ReadFeature(Feature feature, JsonField field)
    {
        if (feature.Kind == FeatureKind.Category)
        {
            var values = ProblemReader.ReadDistribution(field.WithOnly("values")["values"]);
            return (builder, random) => builder.Set(
                feature, values[random.Choose<(string, double Probability)>(values, value => value.Probability)].Name);
        }

        if (feature.Kind == FeatureKind.Tags)
        {
            var chances = field.WithOnly("tags")["tags"].Members(Tags.MostTags)
                .Select(tag => (tag.Name, Chance: tag.Field.Number(0, 1)))
                .ToList();
            return (builder, random) =>
                builder.SetTags(feature, chances.Where(tag => random.NextDouble() < tag.Chance).Select(tag => tag.Name));
        }

        var mean = field.WithOnly("mean", "sd")["mean"].Number(-1e300, 1e300);
        var sd = field["sd"].Number(double.Epsilon, 1e300);
        return (builder, random) => builder.Set(feature, Normal.Sample(random, mean, sd));
    }

    private static string KindOf(JsonField feature) =>
        feature["values"].IsPresent ? "category" : feature["tags"].IsPresent ? "tags" : "number";
}
