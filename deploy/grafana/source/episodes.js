// What the dashboards of learners and of exploration jobs have in common.
import { choice } from "./dashboard.js";
import { chart } from "./panels.js";
import { ratio, scope } from "./promql.js";

/** @param {"learner" | "job"} kind */
export function shared(kind) {
  const labels = `tenant="$tenant", kind="${kind}", learner=~"$learner"`;
  const [each, all] = [scope(labels, "learner"), scope(labels, "")];
  const existing = scope(`kind="${kind}"`, "");
  return {
    each,
    all,
    variables: [
      choice({ name: "tenant", label: "Tenant", series: existing.select("lolipop_epoch") }),
      choice({
        name: "learner",
        label: kind === "job" ? "Job" : "Learner",
        series: existing.select("lolipop_epoch", 'tenant="$tenant"'),
        many: true,
      }),
    ],
    flow: [
      chart({
        title: "Episodes",
        about: "Episodes started and closed. Completions follow starts by the outcome delay.",
        unit: "cps",
        lines: Object.fromEntries(
          ["started", "completed", "expired"].map((event) => [event, all.rate(`lolipop_episodes_${event}_total`)]),
        ),
      }),
      chart({
        title: "Open episodes",
        about: "Started and not yet closed. A steady climb means that outcomes aren't being reported.",
        unit: "short",
        lines: { "{{learner}}": each.gauge("lolipop_episodes_open") },
      }),
      chart({
        title: "Outcome delay",
        about: "Time from an episode's start to its completion. Keep episodeTimeout well above it.",
        unit: "s",
        lines: {
          "median": all.quantile(0.5, "lolipop_outcome_delay_seconds"),
          "95th percentile": all.quantile(0.95, "lolipop_outcome_delay_seconds"),
        },
      }),
    ],
    schedule: chart({
      title: "Epoch and segment",
      about: "An epoch has a segment for each step of the horizon, and each segment ends with a fit.",
      unit: "none",
      lines: { "{{learner}} epoch": each.gauge("lolipop_epoch"), "{{learner}} segment": each.gauge("lolipop_segment") },
      dashed: "/ segment$/",
    }),
    fits: [
      chart({
        title: "Fits",
        about: "Calls of the oracle. Segments lengthen, so fits grow rarer as episodes add up.",
        unit: "cpm",
        lines: { "{{learner}}": `60 * ${each.rate("lolipop_oracle_calls_total")}` },
      }),
      chart({
        title: "Fit duration",
        about: "Mean time to wait for a core, read the episodes and fit a model.",
        unit: "s",
        lines: { "{{learner}}": each.mean("lolipop_oracle_duration_seconds") },
      }),
      chart({
        title: "Failed fits",
        about: "A failed fit is retried while the last model goes on deciding. The status gives the cause in fitError.",
        unit: "cpm",
        lines: { "{{learner}}": `60 * ${each.rate("lolipop_oracle_failures_total")} > 0` },
        empty: "No failures",
      }),
    ],
    trusted: chart({
      title: "Trusted transitions",
      about: "The share of the greedy policy's visits that rests on well-observed transitions. It rises towards 100%.",
      unit: "percentunit",
      lines: { "{{learner}}": each.mean("lolipop_cover_trusted_share") },
    }),
    covers: [
      chart({
        title: "Cover size",
        about: "The mean number of distinct policies among which a decision is drawn.",
        unit: "short",
        lines: { "{{learner}}": each.mean("lolipop_cover_size") },
      }),
      chart({
        title: "Cover cache hits",
        about: "Decisions whose cover was already computed. It stays near 0 when contexts don't repeat, and dips after each fit.",
        unit: "percentunit",
        lines: {
          "{{learner}}": ratio(
            each.rate("lolipop_cover_lookups_total", 'result="hit"'),
            each.rate("lolipop_cover_lookups_total"),
          ),
        },
      }),
      chart({
        title: "Cover time",
        about: "Mean processor time for one cover, which every cache miss pays.",
        unit: "s",
        lines: { "{{learner}}": each.mean("lolipop_cover_duration_seconds") },
      }),
    ],
  };
}
