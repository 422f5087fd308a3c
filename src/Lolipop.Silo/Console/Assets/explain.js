/** A form for a context, and how the learner would decide for it. */
/** @import { CoverEntry, Explanation, Learner, Policy, Spec } from "./api.js" */

import { explain } from "./api.js";
import { html, show } from "./dom.js";
import { number, plural } from "./format.js";
import { actionChip, alarm, card, meter, table } from "./widgets.js";

const COVER_ROWS = 5;
const DIFFERENCES_SHOWN = 2;

/** @param {Learner} learner */
export function explainCard({ name, spec }) {
  const features = Object.entries(spec.features ?? {}).map(([feature, type]) => ({
    feature,
    type,
    input: html("input", {
      placeholder: type === "tags" ? "tags, with commas between" : type,
      inputmode: type === "number" ? "decimal" : undefined,
      autocomplete: "off",
    }),
  }));
  const start = typeof spec.start === "string" ? spec.start : undefined;
  const state = html("select", {}, ...spec.states.map((option) => html("option", { value: option }, option)));
  const retired = new Set(spec.retiredActions);
  const actions = spec.actions.filter((action) => !retired.has(action));
  const offer = html("select", { multiple: "" }, ...actions.map((option) => html("option", { value: option }, option)));
  const result = html("div", { "class": "explanation", "aria-live": "polite" });
  const form = html(
    "form",
    { class: "context" },
    ...features.map(({ feature, input }) => html("label", {}, feature, input)),
    start === undefined && html("label", {}, "Start state", state),
    html("label", {}, "Offer only", offer),
    html("button", {}, "Explain"),
  );
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const given = features.filter(({ input }) => input.value !== "")
      .map(({ feature, type, input }) => [feature, type === "tags" ? tagsIn(input.value) : input.value]);
    const offered = [...offer.selectedOptions].map((option) => option.value);
    try {
      const explanation = await explain(name, {
        context: Object.fromEntries(given),
        state: start ?? state.value,
        offer: offered.length > 0 ? offered : undefined,
      });
      show(result, best(spec, start ?? state.value, explanation), cover(explanation));
    } catch (error) {
      show(result, alarm(error));
    }
  });
  return card("Try a context", "Nothing is recorded. A feature left empty counts as unknown.", form, result);
}

/** @param {string} text */
const tagsIn = (text) => text.split(",").map((tag) => tag.trim());

/** @param {Policy} policy */
const layersOf = (policy) => policy.map((layer) => new Map(Object.entries(layer)));

/** @param {Spec} spec @param {string} start @param {Explanation} explanation */
function best(spec, start, { best: { policy, value }, modelVersion }) {
  const layers = layersOf(policy);
  const rows = [start, ...spec.states.filter((state) => state !== start)].map((state) => [
    state,
    ...layers.map((layer, step) => {
      const action = step > 0 || state === start ? layer.get(state) : undefined;
      return action !== undefined && actionChip(spec, action);
    }),
  ]);
  return html(
    "div",
    { class: "best" },
    html("h3", {}, "Best sequence"),
    html("p", { class: "hint" }, `Model v${modelVersion} expects a return of `, html("strong", {}, number(value)), "."),
    table("Best action by state and step", ["In state", ...layers.map((_, step) => `Step ${step}`)], rows),
  );
}

/** @param {Explanation} explanation */
function cover({ best: { policy }, cover: entries }) {
  const sorted = entries.toSorted((a, b) => b.probability - a.probability);
  const [top, rest] = [sorted.slice(0, COVER_ROWS), sorted.slice(COVER_ROWS)];
  const rows = top.map((entry) => [meter(entry.probability), number(entry.estimatedRegret), differences(entry, policy)]);
  if (rest.length > 0) {
    rows.push([meter(rest.reduce((sum, entry) => sum + entry.probability, 0)), "", `${rest.length} more`]);
  }

  return html(
    "div",
    { class: "cover" },
    html("h3", {}, "Policy cover"),
    html("p", { class: "hint" }, `Each start draws from these policies, ${entries.length} in all.`),
    table("Policy cover", ["Probability", "Est. regret", "Differs from the best"], rows),
  );
}

/** @param {CoverEntry} entry @param {Policy} bestPolicy */
function differences(entry, bestPolicy) {
  const bestLayers = layersOf(bestPolicy);
  const changes = entry.policy.flatMap((layer, step) => Object.entries(layer)
    .filter(([state, action]) => bestLayers[step]?.get(state) !== action)
    .map(([state, action]) => `${action} in ${state} at step ${step}`));
  const more = changes.length > DIFFERENCES_SHOWN ? `; ${plural(changes.length - DIFFERENCES_SHOWN, "other")}` : "";
  return changes.slice(0, DIFFERENCES_SHOWN).join("; ") + more || "Nowhere";
}
