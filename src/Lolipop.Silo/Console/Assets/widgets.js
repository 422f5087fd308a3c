/** Small pieces that several pages use. */
/** @import { Child } from "./dom.js" */
/** @import { Job, Learner, Spec, Status } from "./api.js" */

import { html } from "./dom.js";
import { count, percent, plural } from "./format.js";

const PALETTE_SIZE = 8;

export const brand = () => html("span", { class: "brand" }, html("img", { src: "logo.svg", alt: "" }), "Lolipop");

/** @param {string} title @param {string} hint @param {...Child} body */
export const card = (title, hint, ...body) =>
  html("section", { class: "card" }, html("header", {}, html("h2", {}, title), html("p", { class: "hint" }, hint)), ...body);

/** @param {string} label @param {string} value @param {string} note */
export const stat = (label, value, note) =>
  html("div", { class: "stat" }, html("dt", {}, label), html("dd", {}, value), html("dd", { class: "hint" }, note));

/** @param {...Child} message */
export const empty = (...message) => html("p", { class: "empty" }, ...message);

/** @param {unknown} problem */
export const alarm = (problem) =>
  html("p", { class: "alarm", role: "alert" }, problem instanceof Error ? problem.message : String(problem));

/** @param {string} text @param {string} tone */
export const badge = (text, tone = "") => html("span", { class: `badge ${tone}` }, text);

/** @param {Learner} learner */
export const modeBadge = ({ spec }) => (spec.mode === "shadow" ? badge("shadow") : badge("live", "good"));

/** @param {Job} job */
export const jobBadge = ({ status }) => badge(status, { done: "good", running: "busy", failed: "bad" }[status]);

/** @param {Job} job */
export const jobProgress = ({ episodes, budget }) =>
  html("progress", { "max": budget, "value": Math.min(episodes.completed, budget), "aria-label": "Share of the budget used" });

/** @param {number} share */
export const meter = (share) => html("span", { class: "meter" }, html("span", { "--share": share }), percent(share));

/** An action keeps its colour in every figure. @param {Spec} spec @param {string} action */
export const colourOf = (spec, action) => `var(--series-${spec.actions.indexOf(action) % PALETTE_SIZE})`;

/** @param {Spec} spec @param {string} action */
export const actionChip = (spec, action) => html("span", { "class": "chip", "--colour": colourOf(spec, action) }, action);

/** The first cell of each row is its header. @param {string} label @param {string[]} headers @param {Child[][]} rows */
export function table(label, headers, rows) {
  const head = html("tr", {}, ...headers.map((header) => html("th", { scope: "col" }, header)));
  const body = rows.map(([first, ...rest]) =>
    html("tr", {}, html("th", { scope: "row" }, first), ...rest.map((cell) => html("td", {}, cell))));
  return scroller(label, html("table", {}, html("thead", {}, head), html("tbody", {}, ...body)));
}

/** A box that the keyboard can scroll. @param {string} label @param {...Child} content */
export const scroller = (label, ...content) =>
  html("div", { "class": "scroller", "role": "group", "aria-label": label, "tabindex": 0 }, ...content);

/** How many features a table has, if any. @param {Record<string, object> | undefined} rows @param {string} noun */
function described(rows, noun) {
  const { size } = new Set(Object.values(rows ?? {}).flatMap((row) => Object.keys(row)));
  return size > 0 ? [plural(size, noun)] : [];
}

/** A page's title, what it is made of, and any failed fit. @param {Status} status @param {...Child} badges */
export function heading({ name, spec, fitError }, ...badges) {
  const sizes = [
    plural(spec.horizon, "step"),
    plural(spec.states.length, "state"),
    plural(spec.actions.length, "action"),
    plural(Object.keys(spec.features ?? {}).length, "feature"),
    ...described(spec.stateFeatures, "state feature"),
    ...described(spec.actionFeatures, "action feature"),
  ];
  return [
    html("div", { class: "title" }, html("h1", {}, name), ...badges),
    html("p", { class: "hint" }, sizes.join(" · ")),
    fitError !== null && alarm(`The last fit failed: ${fitError}`),
  ];
}

/** @param {Status} status */
export function episodesStat({ episodes: { completed, open, expired, imported } }) {
  const others = [`${count(open)} open`, `${count(expired)} expired`, imported > 0 && `${count(imported)} imported`];
  return stat("Completed", count(completed), others.filter(Boolean).join(" · "));
}

/** @param {Status} status */
export const fitsNote = ({ oracleCalls, oracle }) => (oracle ? `${plural(oracleCalls, "fit")} · ${oracle}` : "No fit yet");
