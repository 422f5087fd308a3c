using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Lolipop.Kernels;
using Perfolizer.Horology;

// Running in this process spares BenchmarkDotNet a second build. Its own arguments, such as --filter, work as usual.
var job = Job.Default
    .WithWarmupCount(8)
    .WithIterationCount(8)
    .WithIterationTime(TimeInterval.FromMilliseconds(200))
    .WithToolchain(InProcessEmitToolchain.Instance);
var config = DefaultConfig.Instance.AddJob(job).AddDiagnoser(MemoryDiagnoser.Default);
var summaries = BenchmarkSwitcher.FromAssembly(typeof(CoverCase).Assembly).Run(args is [] ? ["--filter", "*"] : args, config);
var reports = summaries.SelectMany(summary => summary.Reports).ToList();
return reports.Count > 0 && reports.All(report => report.Success) ? 0 : 1;
