import { dashboard } from "./dashboard.js";
import { shared } from "./episodes.js";
import { chart, states, table, thresholds } from "./panels.js";
import { ratio } from "./promql.js";

const { each, variables, flow, schedule, fits, trusted, covers } = shared("job");
const completed = each.gauge("lolipop_episodes_closed", 'status="completed"');

const overview = table({
  title: "Jobs",
  about: "Every job that hasn't been deleted. One that is done estimates its worst error in the value of any plan.",
  key: "learner",
  heading: "Job",
  columns: {
    "Status": {
      "expr": each.gauge("lolipop_job_status"),
      "mappings": states(["running", "blue"], ["done", "green"], ["cancelled", "text"], ["failed", "red"]),
      "custom.cellOptions": { type: "color-text" },
    },
    "Progress": {
      "expr": each.gauge("lolipop_job_progress"),
      "unit": "percentunit",
      "min": 0,
      "max": 1,
      "thresholds": thresholds("blue", [1, "green"]),
      "custom.cellOptions": { type: "gauge", mode: "basic" },
    },
    "Completed": { expr: completed, unit: "locale" },
    "Budget": { expr: each.gauge("lolipop_job_budget"), unit: "locale" },
    "Estimated error": { expr: each.gauge("lolipop_job_estimated_error"), decimals: 3 },
  },
});

const progress = [
  chart({
    title: "Progress",
    about: "The share of the budget that is completed. A flat line under 100% means that nobody is playing the job's episodes.",
    unit: "percentunit",
    lines: { "{{learner}}": each.gauge("lolipop_job_progress") },
  }),
  chart({
    title: "Time left",
    about: "The rest of a running job's budget at its current pace.",
    unit: "s",
    lines: {
      "{{learner}}":
        ratio(`(${each.gauge("lolipop_job_budget")} - ${completed})`, each.rate("lolipop_episodes_completed_total")) +
        ` and ${each.gauge("lolipop_job_status")} == 0`,
    },
  }),
];

export default dashboard({
  name: "jobs",
  title: "Exploration jobs",
  about: "How far a tenant's reward-free exploration jobs have come, and what holds them up.",
  variables,
  sections: {
    "Progress": [[overview], progress],
    "Episodes": [flow],
    "Exploration": [[schedule, trusted], covers],
    "Fits": [fits],
  },
});
