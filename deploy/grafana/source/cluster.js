import { choice, dashboard } from "./dashboard.js";
import { chart, stat, thresholds } from "./panels.js";
import { ratio, scope } from "./promql.js";

const [all, bySilo] = [scope("", ""), scope("", "instance")];
const byTenant = scope('tenant=~"$tenant", tenant!=""', "tenant");
const requests = all.rate("lolipop_requests_total");
const serverErrors = 'status=~"5.."';

// Imports, exports and a job's held starts are slow by design, and would hide a change in these.
const decisions = 'method="POST", route=~"/v1/learners/[^/]+/episodes.*"';

const busiest = (/** @type {string} */ query) => `topk(10, ${query})`;

/** @type {(histogram: string, more?: string) => Record<string, string>} */
const spread = (histogram, more) => ({
  "median": all.quantile(0.5, histogram, more),
  "99th percentile": all.quantile(0.99, histogram, more),
});

const glance = [
  stat({
    title: "Silos up",
    about: "Silos that answered the last scrape.",
    unit: "none",
    expr: `sum(${all.select("up")})`,
    colors: thresholds("red", [1, "green"]),
  }),
  stat({ title: "Requests", about: "API requests on all silos. A batch is one request.", unit: "reqps", expr: requests }),
  stat({
    title: "Server errors",
    about: "The share of requests answered with a 5xx status.",
    unit: "percentunit",
    expr: ratio(`(${all.rate("lolipop_requests_total", serverErrors)} or vector(0))`, requests),
    colors: thresholds("green", [0.001, "orange"], [0.01, "red"]),
  }),
  stat({
    title: "Decisions",
    about: "Episodes started by all tenants.",
    unit: "cps",
    expr: all.rate("lolipop_episodes_started_total"),
  }),
  stat({
    title: "Commit p99",
    about: "The 99th percentile of the time to make a write durable. Every start and report waits for one.",
    unit: "s",
    expr: all.quantile(0.99, "lolipop_commit_duration_seconds"),
    colors: thresholds("green", [0.25, "orange"], [1, "red"]),
  }),
  stat({
    title: "Failing fits",
    about: "Learners and jobs whose last fit failed.",
    unit: "none",
    expr: `sum(${scope("", "tenant, kind, learner").gauge("lolipop_oracle_failing")})`,
    colors: thresholds("green", [1, "red"]),
  }),
];

const traffic = [
  chart({
    title: "Requests by status",
    about: "API requests on all silos.",
    unit: "reqps",
    lines: { "{{status}}": all.rate("lolipop_requests_total", "", "status") },
  }),
  chart({
    title: "Refusals by code",
    about: "Requests and batch items that were refused. unavailable and internal_error are the server's fault.",
    unit: "cps",
    lines: { "{{status}} {{code}}": `${all.rate("lolipop_refusals_total", "", "status, code")} > 0` },
    empty: "No refusals",
  }),
];

const latency = [
  chart({
    title: "Decision latency",
    about: "Time to answer a learner's single starts, steps and outcomes, the durable write included.",
    unit: "s",
    lines: spread("lolipop_request_duration_seconds", decisions),
  }),
  chart({
    title: "Latency by route",
    about: "The 99th percentile of each route in use.",
    unit: "s",
    lines: { "{{method}} {{route}}": `${scope("", "method, route").quantile(0.99, "lolipop_request_duration_seconds")} > 0` },
  }),
];

const tenants = [
  chart({
    title: "Busiest tenants",
    about: "The ten that send the most requests.",
    unit: "reqps",
    lines: { "{{tenant}}": busiest(byTenant.rate("lolipop_requests_total")) },
  }),
  chart({
    title: "Slowest tenants",
    about: "The ten with the highest 99th percentile of latency, over all routes.",
    unit: "s",
    lines: { "{{tenant}}": busiest(`${byTenant.quantile(0.99, "lolipop_tenant_request_duration_seconds")} > 0`) },
  }),
  chart({
    title: "Time in covers and fits",
    about: "Seconds a second that the ten costliest tenants spend computing covers and fitting. A fit's wait for a core counts.",
    unit: "short",
    lines: {
      "{{tenant}} covers": busiest(byTenant.rate("lolipop_cover_duration_seconds_sum")),
      "{{tenant}} fits": busiest(byTenant.rate("lolipop_oracle_duration_seconds_sum")),
    },
    dashed: "/ fits$/",
  }),
  chart({
    title: "Throttled tenants",
    about: "The ten with the most refusals for a quota, a rate limit or overload.",
    unit: "cps",
    lines: { "{{tenant}}": busiest(`${byTenant.rate("lolipop_refusals_total", 'status="429", code!="job_busy"')} > 0`) },
    empty: "None throttled",
  }),
];

const storage = [
  chart({
    title: "Commit latency",
    about: "Time to append to a journal durably.",
    unit: "s",
    lines: spread("lolipop_commit_duration_seconds"),
  }),
  chart({
    title: "Commits",
    about: "Appends to journals. On Azure each is a billed transaction.",
    unit: "wps",
    lines: { "{{instance}}": bySilo.rate("lolipop_commit_duration_seconds_count") },
  }),
  chart({
    title: "Commit size",
    about: "Episode records in one append. Writes that arrive during a commit share the next, so it grows with load.",
    unit: "short",
    lines: { "mean": all.mean("lolipop_commit_size"), "99th percentile": all.quantile(0.99, "lolipop_commit_size") },
  }),
];

/** @type {(title: string, about: string, unit: string, query: string) => import("./panels.js").Panel} */
const perSilo = (title, about, unit, query) => chart({ title, about, unit, lines: { "{{instance}}": query } });

const machines = [
  perSilo("Processor", "Cores in use.", "short", bySilo.rate("dotnet_process_cpu_time_seconds_total")),
  perSilo("Memory", "The process's working set.", "bytes", bySilo.gauge("dotnet_process_memory_working_set_bytes")),
  perSilo(
    "Garbage collection",
    "The share of time for which the process was paused.",
    "percentunit",
    bySilo.rate("dotnet_gc_pause_time_seconds_total"),
  ),
];

const grains = [
  perSilo("Grains", "Active grains, which should spread evenly.", "short", `sum by (instance) (${all.select("orleans_grains")})`),
  perSilo(
    "Silos seen",
    "The size of the cluster as each silo sees it. Lines that stay apart mean that silos disagree.",
    "none",
    bySilo.gauge("orleans_consistent_ring_size"),
  ),
  chart({
    title: "Grain calls that timed out",
    about: "Calls that got no reply in time, as happens while a dead silo hasn't yet been declared dead.",
    unit: "cps",
    lines: { "{{instance}}": `${bySilo.rate("orleans_app_requests_timedout_total")} > 0` },
    empty: "No timeouts",
  }),
];

export default dashboard({
  name: "cluster",
  title: "Cluster health",
  about: "Whether the service is healthy, and which tenant, route, store or silo is the cause when it isn't.",
  variables: [choice({ name: "tenant", label: "Tenant", series: all.select("lolipop_requests_total"), many: true })],
  sections: {
    "At a glance": [glance],
    "Requests": [traffic, latency],
    "Storage": [storage],
    "Tenants": [tenants],
    "Silos": [machines, grains],
  },
});
