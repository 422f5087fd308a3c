import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const packages = join(import.meta.dirname, "node_modules");

/** Runs tsc on TypeScript that may import this folder's packages, and throws if it finds a fault. */
export function typeCheck(source) {
  const folder = mkdtempSync(join(tmpdir(), "lolipop-types-"));
  try {
    symlinkSync(packages, join(folder, "node_modules"), "junction");
    writeFileSync(join(folder, "checked.mts"), source);
    const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
    execFileSync(join(packages, ".bin", "tsc"), [...options, "checked.mts"], { cwd: folder, stdio: "inherit" });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
