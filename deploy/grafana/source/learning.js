import { dashboard } from "./dashboard.js";
import { shared } from "./episodes.js";
import { chart, states, table, thresholds } from "./panels.js";
import { ratio } from "./promql.js";

const { each, variables, flow, schedule, fits, trusted, covers } = shared("learner");
const tinted = { "custom.cellOptions": { type: "color-text" } };

/** @param {string} arm */
function meanReturn(arm) {
  const rate = (/** @type {string} */ part) => each.rate(`lolipop_returns_${part}_total`, `arm="${arm}"`);
  return ratio(`(${rate("positive")} - ${rate("negative")})`, rate("counted"));
}

const overview = table({
  title: "Learners",
  about: "Totals since each learner was created. Its gain is proven once the whole interval lies above 0.",
  key: "learner",
  heading: "Learner",
  columns: {
    "Completed": { expr: each.gauge("lolipop_episodes_closed", 'status="completed"'), unit: "locale" },
    "Expired": { expr: each.gauge("lolipop_episodes_closed", 'status="expired"'), unit: "locale" },
    "Mean return": { expr: each.gauge("lolipop_returns_mean"), decimals: 3 },
    "Gain": { expr: each.gauge("lolipop_gain"), decimals: 3 },
    "At least": { expr: each.gauge("lolipop_gain_low"), decimals: 3, thresholds: thresholds("text", [0, "green"]), ...tinted },
    "At most": { expr: each.gauge("lolipop_gain_high"), decimals: 3, thresholds: thresholds("red", [0, "text"]), ...tinted },
    "Model": { expr: each.gauge("lolipop_model_version"), unit: "none" },
    "Serving": { expr: each.gauge("lolipop_model_pinned"), mappings: states(["latest", "text"], ["pinned", "blue"]), ...tinted },
    "Fits": { expr: each.gauge("lolipop_oracle_failing"), mappings: states(["ok", "green"], ["failing", "red"]), ...tinted },
  },
});

const earnings = [
  chart({
    title: "Mean return",
    about: "Of the episodes that closed at each time, expired ones included. The baseline serves the holdout and shadow mode.",
    unit: "short",
    lines: { "{{learner}}": meanReturn("learner"), "{{learner}} baseline": meanReturn("baseline") },
    dashed: "/ baseline$/",
    signed: true,
  }),
  chart({
    title: "Gain over the holdout",
    about:
      "Mean return less the holdout's, with a 95% interval that stays valid however often you look. " +
      "It needs a baseline and a holdoutShare in the spec.",
    unit: "short",
    lines: {
      "{{learner}}": each.gauge("lolipop_gain"),
      "{{learner}} at least": each.gauge("lolipop_gain_low"),
      "{{learner}} at most": each.gauge("lolipop_gain_high"),
    },
    dashed: "/ at (least|most)$/",
    signed: true,
  }),
];

const exploration = [
  chart({
    title: "Exploring decisions",
    about: "The share of started episodes that got another policy than the greedy one. It falls as the learner grows sure.",
    unit: "percentunit",
    lines: { "{{learner}}": ratio(each.rate("lolipop_decisions_exploring_total"), each.rate("lolipop_episodes_started_total")) },
  }),
  chart({
    title: "Estimated regret",
    about: "What exploring costs a decision, as a share of the return range. It is the model's own estimate, and no measurement.",
    unit: "percentunit",
    lines: { "{{learner}}": each.mean("lolipop_decision_estimated_regret") },
  }),
  trusted,
];

const losses = [
  chart({
    title: "Expired share",
    about: "Of the episodes that closed, those that timed out. They are learned from as ending with defaultReward.",
    unit: "percentunit",
    lines: {
      "{{learner}}": ratio(
        each.rate("lolipop_episodes_expired_total"),
        `(${each.rate("lolipop_episodes_expired_total")} + ${each.rate("lolipop_episodes_completed_total")})`,
      ),
    },
  }),
  chart({
    title: "Late reports",
    about: "Steps and outcomes refused because their episode had expired. If there are many, raise episodeTimeout.",
    unit: "cps",
    lines: { "{{learner}}": `${each.rate("lolipop_reports_late_total")} > 0` },
    empty: "No late reports",
  }),
];

const model = [
  chart({
    title: "Held-out error",
    about: "Each model's squared error per step on the episodes that came after it. A rise suggests that the world has changed.",
    unit: "short",
    lines: { "{{learner}}": each.gauge("lolipop_model_held_out_error") },
  }),
  chart({
    title: "Model version",
    about: "The version that decides. It stands still while pinned.",
    unit: "none",
    lines: { "{{learner}}": each.gauge("lolipop_model_version") },
  }),
  chart({
    title: "Model age",
    about: "Time since the version that decides was fitted.",
    unit: "s",
    lines: { "{{learner}}": each.gauge("lolipop_model_age_seconds") },
  }),
  schedule,
];

const diagnostics = chart({
  title: "Diagnostics",
  about: "What fits have found wrong with the model or its data, by kind. The learner's status says where, and what was done.",
  unit: "none",
  lines: { "{{learner}} {{finding}}": `max by (learner, finding) (${each.select("lolipop_diagnostics")}) > 0` },
  empty: "Nothing found",
});

export default dashboard({
  name: "learning",
  title: "Learning",
  about: "Whether a tenant's learners are earning, and if not, why.",
  variables,
  sections: {
    "Results": [[overview], earnings],
    "Episodes": [flow, losses],
    "Exploration": [exploration, covers],
    "Model": [[diagnostics], model, fits],
  },
});
