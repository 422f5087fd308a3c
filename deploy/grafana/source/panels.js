// Turns short descriptions of panels into Grafana's JSON. check.js holds the result to Grafana's own types.

/**
 * @typedef {object} Common
 * @property {string} title
 * @property {string} about
 *
 * @typedef {object} Panel A panel that has no place yet.
 * @property {number} height
 * @property {object} json
 */

export const datasource = { type: "prometheus", uid: "${datasource}" };

const refId = (/** @type {number} */ index) => String.fromCharCode(65 + index);

/** @type {(type: string, height: number, common: Common, rest: object) => Panel} */
const panel = (type, height, { title, about }, rest) => ({
  height,
  json: { type, title, description: about, datasource, ...rest },
});

/** @type {(matcher: string, match: string, properties: Record<string, unknown>) => object} */
const override = (matcher, match, properties) => ({
  matcher: { id: matcher, options: match },
  properties: Object.entries(properties).map(([id, value]) => ({ id, value })),
});

/** @type {(base: string, ...steps: [number, string][]) => object} */
export const thresholds = (base, ...steps) => ({
  mode: "absolute",
  steps: [{ value: null, color: base }, ...steps.map(([value, color]) => ({ value, color }))],
});

/** @type {(...states: [text: string, color: string][]) => object[]} Names the values 0, 1, 2 and so on. */
export const states = (...named) => [
  { type: "value", options: Object.fromEntries(named.map(([text, color], index) => [index, { text, color, index }])) },
];

/**
 * Lines over time, one query for each legend. `dashed` matches the legends of reference lines, and `empty` is shown for no data.
 * Only a panel of failures has `empty`: the tests demand data from every other.
 * @param {Common & {unit: string, lines: Record<string, string>, signed?: boolean, dashed?: string, empty?: string}} chart
 */
export function chart({ unit, lines, signed, dashed, empty, ...common }) {
  return panel("timeseries", 8, common, {
    targets: Object.entries(lines).map(([legendFormat, expr], i) => ({ refId: refId(i), datasource, expr, legendFormat })),
    fieldConfig: {
      defaults: {
        unit,
        min: signed ? undefined : 0,
        noValue: empty,
        color: { mode: "palette-classic" },
        thresholds: signed ? thresholds("transparent", [0, "text"]) : undefined,
        custom: {
          lineWidth: 2,
          fillOpacity: signed ? 0 : 8,
          showPoints: "auto",
          thresholdsStyle: { mode: signed ? "line" : "off" },
        },
      },
      overrides: dashed
        ? [override("byRegexp", dashed, { "custom.lineStyle": { fill: "dash", dash: [6, 6] }, "custom.lineWidth": 1 })]
        : [],
    },
    options: {
      legend: { showLegend: true, displayMode: "list", placement: "bottom", calcs: [] },
      tooltip: { mode: "multi", sort: "desc" },
    },
  });
}

/**
 * One number as it stands now.
 * @param {Common & {unit: string, expr: string, colors?: object}} stat
 */
export function stat({ unit, expr, colors = thresholds("text"), ...common }) {
  return panel("stat", 4, common, {
    targets: [{ refId: refId(0), datasource, expr, instant: true }],
    fieldConfig: { defaults: { unit, color: { mode: "thresholds" }, thresholds: colors }, overrides: [] },
    options: {
      reduceOptions: { calcs: ["lastNotNull"], values: false },
      colorMode: "value",
      graphMode: "none",
      justifyMode: "auto",
      orientation: "auto",
      textMode: "value",
      wideLayout: true,
      showPercentChange: false,
      percentChangeColorMode: "standard",
    },
  });
}

/**
 * A row for each value of the label `key`, and a column for each query. A column's other properties are Grafana's field options.
 * @param {Common & {key: string, heading: string, columns: Record<string, {expr: string} & Record<string, unknown>>}} table
 */
export function table({ key, heading, columns, ...common }) {
  const list = Object.entries(columns).map(([name, { expr, ...style }], i) => ({ name, expr, style, id: refId(i) }));
  const renameByName = Object.fromEntries([[key, heading], ...list.map(({ name, id }) => [`Value #${id}`, name])]);
  return panel("table", 7, common, {
    targets: list.map(({ expr, id }) => ({ refId: id, datasource, expr, instant: true, format: "table" })),
    transformations: [
      { id: "merge", options: {} },
      { id: "organize", options: { excludeByName: { Time: true }, renameByName } },
    ],
    fieldConfig: { defaults: {}, overrides: list.map(({ name, style }) => override("byName", name, style)) },
    options: { showHeader: true, frameIndex: 0, sortBy: [{ displayName: heading }] },
  });
}
