using Lolipop.Studies.Evaluation;
using Lolipop.Studies.Learning;
using Lolipop.Studies.RewardFree;

// Each study prints the Markdown table that the docs quote. It is given the folder of public data sets.
Dictionary<string, Action<string>> studies = new()
{
    ["regret"] = _ => RegretStudies.Peers(),
    ["calm"] = _ => RegretStudies.Calm(),
    ["published"] = _ => ScenarioStudies.Published(),
    ["unkind"] = _ => ScenarioStudies.Unkind(),
    ["described"] = _ => ScenarioStudies.Described(),
    ["awkward"] = _ => RegretStudies.AwkwardWorlds(),
    ["long-runs"] = _ => RegretStudies.LongRuns(),
    ["ablation"] = _ => RegretStudies.Ablation(),
    ["tables"] = RealDataStudies.Tables,
    ["sepsis"] = RealDataStudies.Sepsis,
    ["warm-start"] = _ => AdoptionStudies.WarmStart(),
    ["drift"] = _ => AdoptionStudies.Drift(),
    ["coverage"] = _ => IntervalStudy.Coverage(),
    ["width"] = _ => IntervalStudy.Width(),
    ["plans"] = _ => JobStudy.Plans(),
    ["job-features"] = _ => JobStudy.Features(),
    ["job-error"] = _ => JobStudy.Error(),
};

if (args is not [var name, ..] || !studies.TryGetValue(name, out var study))
{
    Console.Error.WriteLine($"Usage: STUDY [DATA_FOLDER], where STUDY is one of: {string.Join(", ", studies.Keys)}");
    return 2;
}

study(args.ElementAtOrDefault(1) ?? "");
return 0;
