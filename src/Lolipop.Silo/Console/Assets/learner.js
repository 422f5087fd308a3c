/** @import { Learner } from "./api.js" */
/** @import { Page } from "./main.js" */

import { actionMix } from "./action-mix.js";
import { getHistory } from "./api.js";
import { html, show } from "./dom.js";
import { episodesCard } from "./episodes.js";
import { explainCard } from "./explain.js";
import { number, percent, signed } from "./format.js";
import { gainFigure } from "./gain.js";
import { missingPage } from "./overview.js";
import { returnChart } from "./return-chart.js";
import { badge, card, episodesStat, fitsNote, heading, modeBadge, stat, table } from "./widgets.js";

/**
 * The parts are updated one by one, so that a refresh never disturbs what is being typed.
 * @param {string} name @returns {Page}
 */
export function learnerPage(name) {
  const [head, stats, gain, mix, explain] = [html("div"), html("dl", { class: "stats" }), html("div"), html("div"), html("div")];
  const diagnostics = html("div", { class: "diagnostics" });
  const chart = returnChart();
  const figures = html(
    "div",
    { class: "figures" },
    card("Return over time", "The mean return of the episodes that closed in each period.", chart.element),
    card("Gain over the holdout", "The 95% interval holds however often you look.", gain),
    card("Action mix by step", "What recent episodes did.", mix),
  );
  const element = html("div", { class: "page" });
  let explainedSpec = "";

  return {
    title: name,
    element,
    async update({ learners }) {
      const learner = learners.find((candidate) => candidate.name === name);
      if (!learner) {
        show(element, ...missingPage("learner", name));
        return;
      }

      if (!element.contains(head)) {
        element.replaceChildren(head, stats, diagnostics, figures, explain, episodesCard(name));
      }

      show(head, ...heading(learner, modeBadge(learner), learner.pinned && badge("pinned", "busy")));
      show(stats, ...statsOf(learner));
      show(diagnostics, learner.diagnostics.length > 0 && diagnosticsCard(learner));
      show(gain, ...gainFigure(learner));
      if (explainedSpec !== JSON.stringify(learner.spec)) {
        explainedSpec = JSON.stringify(learner.spec);
        explain.replaceChildren(explainCard(learner));
      }

      const history = await getHistory(name);
      chart.update(history.returns);
      show(mix, ...actionMix(learner.spec, history.actionMix));
    },
  };
}

/** @param {Learner} learner */
function diagnosticsCard({ diagnostics }) {
  const rows = diagnostics.toReversed()
    .map(({ kind, detail, at }) => [new Date(at).toLocaleString(), badge(kind, "busy"), detail]);
  const findings = table("Diagnostics", ["When", "Kind", "Detail"], rows);
  return card("Diagnostics", "What fits found wrong with the model or its data, and what was done.", findings);
}

/** @param {Learner} learner */
function statsOf(learner) {
  const { gain, spec } = learner;
  const holdout = spec.mode === "shadow" ? 1 : (spec.holdoutShare ?? 0);
  const modelNote = learner.pinned ? `The latest is v${learner.latestModelVersion}` : fitsNote(learner);
  return [
    episodesStat(learner),
    stat("Mean return", number(learner.meanReturn), gain ? "Holdout included" : "Of all closed episodes"),
    stat("Gain", gain ? signed(gain.value) : "–", holdout > 0 ? `${percent(holdout)} get the baseline` : "No holdout"),
    stat("Model", `v${learner.modelVersion}`, modelNote),
  ];
}
