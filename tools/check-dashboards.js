// Checks dashboards against Grafana's own types, with each panel's options held to those of its plugin.
// Usage: node check-dashboards.js DASHBOARD.json...
import { readFileSync } from "node:fs";
import process from "node:process";
import { typeCheck } from "./type-check.js";

const plugins = "@grafana/schema/dist/esm/raw/composable";

const prelude = `
  import type { Dashboard, GraphFieldConfig, Panel, RowPanel, TableFieldOptions } from "@grafana/schema";
  import type { Options as StatOptions } from "${plugins}/stat/panelcfg/x/StatPanelCfg_types.gen";
  import type { Options as TableOptions } from "${plugins}/table/panelcfg/x/TablePanelCfg_types.gen";
  import type { Options as TimeSeriesOptions } from "${plugins}/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen";

  // JSON holds an enum's value, where TypeScript would want its member.
  type Json<T> = T extends string ? \`\${T}\` : T extends object ? { [K in keyof T]: Json<T[K]> } : T;

  // Grafana's Panel takes any options and any custom fields, which would let a misspelled one through.
  type Config = NonNullable<Panel["fieldConfig"]>;
  type Plugin<Options, Custom> = Omit<Panel, "options" | "fieldConfig"> & {
    description: string;
    options: Options;
    fieldConfig: Omit<Config, "defaults"> & { defaults: Omit<Config["defaults"], "custom"> & { custom?: Custom } };
  };
  type Panels = {
    row: RowPanel;
    stat: Plugin<StatOptions, never>;
    table: Plugin<TableOptions, TableFieldOptions>;
    timeseries: Plugin<TimeSeriesOptions, GraphFieldConfig>;
  };
`;

const values = process.argv.slice(2).flatMap((file) => {
  const { panels, ...dashboard } = JSON.parse(readFileSync(file, "utf8"));
  return [["Dashboard", dashboard], ...panels.map((panel) => [`Panels["${panel.type}"]`, panel])];
});
const constants = values.map(([type, value], i) => `export const v${i}: Json<${type}> = ${JSON.stringify(value, null, 2)};`);
typeCheck([prelude, ...constants].join("\n"));
