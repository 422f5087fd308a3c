/** @import { Job } from "./api.js" */
/** @import { Page } from "./main.js" */

import { html, show } from "./dom.js";
import { count, number, percent } from "./format.js";
import { missingPage } from "./overview.js";
import { card, episodesStat, fitsNote, heading, jobBadge, jobProgress, stat } from "./widgets.js";

/** @param {string} name @returns {Page} */
export function jobPage(name) {
  const element = html("div", { class: "page" });
  return {
    title: name,
    element,
    update({ jobs }) {
      const job = jobs.find((candidate) => candidate.name === name);
      show(element, ...(job ? describe(job) : missingPage("job", name)));
    },
  };
}

/** @param {Job} job */
function describe(job) {
  const errorNote = job.estimatedError === null ? "Known once the job is done" : "At worst, for rewards that total 1";
  const used = `${percent(Math.min(1, job.episodes.completed / job.budget))} of a budget of ${count(job.budget)} episodes.`;
  return [
    html("div", {}, ...heading(job, jobBadge(job))),
    html(
      "dl",
      { class: "stats" },
      episodesStat(job),
      stat("Estimated error", number(job.estimatedError), errorNote),
      stat("Model", `v${job.modelVersion}`, fitsNote(job)),
    ),
    card(
      "Progress",
      used,
      jobProgress(job),
      job.status === "done" && html("p", {}, "The model is ready: ", html("code", {}, `lolipop explore plan ${job.name}`), "."),
    ),
  ];
}
