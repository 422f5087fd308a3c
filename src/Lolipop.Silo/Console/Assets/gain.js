/** @import { Learner } from "./api.js" */

import { html } from "./dom.js";
import { number, plural, signed } from "./format.js";
import { badge, empty } from "./widgets.js";

/** The gain's interval on a line through zero, and what it proves. @param {Learner} learner */
export function gainFigure({ gain, spec }) {
  if (!gain) {
    const measured = spec.mode !== "shadow" && (spec.holdoutShare ?? 0) > 0;
    return [empty(measured
      ? "Shown once the learner and the holdout have each closed an episode."
      : "To measure the gain, run live with a baseline and a holdout share.")];
  }

  const [least, most] = [Math.min(gain.low, 0), Math.max(gain.high, 0)];
  const at = (/** @type {number} */ value) => 0.04 + 0.92 * (value - least) / (most - least || 1);
  const [tone, verdict] = gain.low > 0 ? ["good", "Better than the baseline"]
    : gain.high < 0 ? ["bad", "Worse than the baseline"] : ["", "Too early to tell"];
  /** @param {string} who @param {number} mean @param {number} episodes */
  const side = (who, mean, episodes) =>
    html("p", {}, `${who} `, html("strong", {}, number(mean)), ` in ${plural(episodes, "episode")}`);
  return [
    html("p", { class: "verdict" }, badge(verdict, tone), `${signed(gain.low)} to ${signed(gain.high)}`),
    html(
      "div",
      { "class": `interval ${tone}`, "aria-hidden": "true" },
      html("span", { "class": "range", "--from": at(gain.low), "--to": at(gain.high) }),
      html("span", { "class": "zero", "--at": at(0) }, "0"),
      html("span", { "class": "point", "--at": at(gain.value) }),
    ),
    html(
      "div",
      { class: "sides hint" },
      side("Learner", gain.learnerMean, gain.learnerEpisodes),
      side("Holdout", gain.holdoutMean, gain.holdoutEpisodes),
    ),
  ];
}
