// Writes the dashboards' JSON. Usage: node deploy/grafana/source/build.js [FOLDER]
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import cluster from "./cluster.js";
import jobs from "./jobs.js";
import learning from "./learning.js";

const folder = process.argv[2] ?? join(import.meta.dirname, "..", "dashboards");
for (const dashboard of [cluster, jobs, learning]) {
  writeFileSync(join(folder, `${dashboard.uid}.json`), `${JSON.stringify(dashboard, null, 2)}\n`);
}
