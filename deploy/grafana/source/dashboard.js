import { datasource } from "./panels.js";

/** @import { Panel } from "./panels.js" */

const gridWidth = 24;
const onTimeRangeChange = 2;
const alphabetically = 1;

/**
 * A drop-down list of a label's values.
 * @param {{name: string, label: string, series: string, many?: boolean}} variable
 */
export const choice = ({ name, label, series, many = false }) => ({
  type: "query",
  name,
  label,
  datasource,
  query: `label_values(${series}, ${name})`,
  refresh: onTimeRangeChange,
  sort: alphabetically,
  multi: many,
  includeAll: many,
  ...(many && { allValue: ".*", current: { text: "All", value: "$__all" } }),
});

/**
 * Lays sections out from the top. Each is a list of lines, whose panels share the width equally.
 * @param {Record<string, Panel[][]>} sections
 */
function layOut(sections) {
  const placed = [];
  let y = 0;
  for (const [title, lines] of Object.entries(sections)) {
    placed.push({ type: "row", title, collapsed: false, panels: [], gridPos: { x: 0, y: y++, w: gridWidth, h: 1 } });
    for (const line of lines) {
      const [w, h] = [gridWidth / line.length, Math.max(...line.map((panel) => panel.height))];
      placed.push(...line.map(({ json }, i) => ({ ...json, gridPos: { x: i * w, y, w, h } })));
      y += h;
    }
  }
  return placed.map((panel, i) => ({ id: i + 1, ...panel }));
}

/** @param {{name: string, title: string, about: string, variables: object[], sections: Record<string, Panel[][]>}} page */
export const dashboard = ({ name, title, about, variables, sections }) => ({
  uid: `lolipop-${name}`,
  title: `Lolipop / ${title}`,
  description: about,
  tags: ["lolipop"],
  schemaVersion: 39,
  editable: true,
  graphTooltip: 1,
  refresh: "30s",
  time: { from: "now-1h", to: "now" },
  links: [
    {
      type: "dashboards",
      title: "Lolipop",
      tags: ["lolipop"],
      tooltip: "",
      icon: "dashboard",
      asDropdown: false,
      includeVars: false,
      keepTime: true,
      targetBlank: false,
    },
  ],
  templating: {
    list: [
      { type: "datasource", name: "datasource", label: "Data source", query: "prometheus" },
      choice({ name: "job", label: "Deployment", series: "lolipop_requests_total" }),
      ...variables,
    ],
  },
  panels: layOut(sections),
});
