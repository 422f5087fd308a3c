/** The tenant's learners and jobs, as a page and as the list at its side. */
/** @import { Job, Learner, Tenant } from "./api.js" */
/** @import { Page } from "./main.js" */

import { html, show } from "./dom.js";
import { count, number, signed } from "./format.js";
import { alarm, card, empty, jobBadge, jobProgress, modeBadge, table } from "./widgets.js";

/**
 * Names hold only letters, digits and "-_.", so they stand in an address as they are.
 * @param {string} kind @param {string} name
 */
function link(kind, name) {
  const href = `#/${kind}/${name}`;
  return html("a", { href, "aria-current": location.hash === href ? "page" : undefined }, name);
}

/** @param {Tenant} tenant */
export function navigation({ learners, jobs }) {
  /** @param {string} title @param {string} kind @param {{ name: string }[]} items */
  const group = (title, kind, items) => items.length > 0
    && html("div", {}, html("p", {}, title), html("ul", {}, ...items.map(({ name }) => html("li", {}, link(kind, name)))));
  const atHome = location.hash.split("/").length < 3;
  return [
    html("a", { "href": "#/", "aria-current": atHome ? "page" : undefined }, "Overview"),
    group("Learners", "learners", learners),
    group("Exploration jobs", "jobs", jobs),
  ];
}

/** @returns {Page} */
export function overviewPage() {
  const element = html("div", { class: "page" });
  return {
    title: "Overview",
    element,
    update: ({ learners, jobs, damaged }) => show(
      element,
      html("h1", {}, "Overview"),
      damaged.length > 0 && alarm(`The stored data of ${damaged.join(", ")} is damaged. Tell the operator.`),
      card("Learners", "Each learns the best sequence of actions for one problem.", learnerTable(learners)),
      card("Exploration jobs", "Each maps a system once, to plan for any reward afterwards.", jobTable(jobs)),
    ),
  };
}

/** @param {Learner[]} learners */
function learnerTable(learners) {
  if (learners.length === 0) {
    return empty("No learners yet. Add one with ", html("code", {}, "lolipop learners create"), ".");
  }

  const headers = ["Name", "Mode", "Completed", "Open", "Mean return", "Gain over holdout", "Model"];
  return table("Learners", headers, learners.map((learner) => [
    link("learners", learner.name),
    modeBadge(learner),
    count(learner.episodes.completed),
    count(learner.episodes.open),
    number(learner.meanReturn),
    learner.gain ? `${signed(learner.gain.value)} (${signed(learner.gain.low)} to ${signed(learner.gain.high)})` : "–",
    `v${learner.modelVersion}${learner.pinned ? ", pinned" : ""}`,
  ]));
}

/** @param {Job[]} jobs */
function jobTable(jobs) {
  if (jobs.length === 0) {
    return empty("No jobs yet. Add one with ", html("code", {}, "lolipop explore submit"), ".");
  }

  return table("Exploration jobs", ["Name", "Status", "Progress", "Episodes", "Estimated error"], jobs.map((job) => [
    link("jobs", job.name),
    jobBadge(job),
    jobProgress(job),
    `${count(job.episodes.completed)} of ${count(job.budget)}`,
    number(job.estimatedError),
  ]));
}

/** @param {string} what @param {string} name */
export const missingPage = (what, name) => [
  html("h1", {}, "Not found"),
  empty(`This tenant has no ${what} named “${name}”. `, html("a", { href: "#/" }, "See what it has.")),
];
