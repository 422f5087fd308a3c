/** @import { Spec } from "./api.js" */

import { html } from "./dom.js";
import { percent } from "./format.js";
import { colourOf, empty, scroller } from "./widgets.js";

/** A stacked bar for each step. @param {Spec} spec @param {Record<string, number>[]} steps */
export function actionMix(spec, steps) {
  const shares = steps.map((step) => new Map(Object.entries(step)));
  const total = (/** @type {string} */ action) => shares.reduce((sum, step) => sum + (step.get(action) ?? 0), 0);
  const used = spec.actions.filter((action) => total(action) > 0);
  if (used.length === 0) {
    return [empty("No episode has closed yet.")];
  }

  // There are only so many colours that people can tell apart: the most used action of each keeps it, and the rest are grouped.
  const byUse = used.toSorted((a, b) => total(b) - total(a));
  const named = used.filter((action) => byUse.find((rival) => colourOf(spec, rival) === colourOf(spec, action)) === action);
  const series = named.map((action) => ({ label: action, colour: colourOf(spec, action), actions: [action] }));
  if (named.length < used.length) {
    const actions = used.filter((action) => !named.includes(action));
    series.push({ label: `${actions.length} more`, colour: "var(--faint)", actions });
  }

  const bars = shares.flatMap((step, index) => {
    const parts = series
      .map(({ label, colour, actions }) => ({ label, colour, share: actions.reduce((sum, a) => sum + (step.get(a) ?? 0), 0) }))
      .filter(({ share }) => share > 0)
      .map((part) => ({ ...part, text: `${part.label} ${percent(part.share)}` }));
    const summary = parts.map(({ text }) => text).join(", ") || "Never reached";
    const segments = parts.map(({ colour, share, text }) =>
      html("span", { "title": text, "--colour": colour, "--share": share }));
    return [
      html("span", {}, `Step ${index}`),
      html("div", { "class": "bar", "role": "img", "aria-label": summary }, ...segments),
    ];
  });
  return [
    scroller("Action mix by step", html("div", { class: "mix" }, ...bars)),
    html("ul", { class: "legend" }, ...series.map(({ label, colour }) => html("li", { "--colour": colour }, label))),
  ];
}
