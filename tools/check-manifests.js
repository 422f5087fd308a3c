// Checks rendered Kubernetes manifests against Kubernetes' own types.
// Usage: node check-manifests.js MANIFESTS.yaml OUTPUT.json
// The schemas find missing fields and bad values, and the type checker finds misspelled fields, which the schemas let through.
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { parseAllDocuments } from "yaml";
import { typeCheck } from "./type-check.js";

function moduleOf({ apiVersion, kind }) {
  const models = apiVersion.startsWith("monitoring.coreos.com/") ? "@kubernetes-models/prometheus-operator" : "kubernetes-models";
  return `${models}/${apiVersion}/${kind}`;
}

function read(file) {
  const documents = parseAllDocuments(readFileSync(file, "utf8"));
  const [error] = documents.flatMap((document) => document.errors);
  if (error) {
    throw error;
  }
  return documents.map((document) => document.toJS()).filter(Boolean);
}

async function validate(manifest) {
  const { [manifest.kind]: Model } = await import(moduleOf(manifest));
  new Model(manifest).validate();
}

function checkTypes(manifests) {
  const source = manifests.map(
    (manifest, i) => `export const m${i}: import("${moduleOf(manifest)}").I${manifest.kind} = ${JSON.stringify(manifest, null, 2)};`,
  );
  typeCheck(source.join("\n"));
}

const [input, output] = process.argv.slice(2);
const manifests = read(input);
await Promise.all(manifests.map(validate));
checkTypes(manifests);
writeFileSync(output, JSON.stringify(manifests));
