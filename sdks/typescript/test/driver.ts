// Makes the calls of sdks/scenarios.json. Its arguments are the URL, the key and the options.
import { createInterface } from "node:readline";
import { BatchError, LolipopClient, LolipopError, type ClientOptions, type Environment, type StepReport } from "../src/index.js";

interface Step {
  learner?: string;
  exploration?: string;
  call: string;
  with?: object;
}

/** The scenario answers for the types of its arguments. */
type Calls = Record<string, (given: never) => Promise<unknown>>;

class BrokenDoorError extends Error {
  override readonly name = "BrokenDoorError";
}

const [url = "", key = "", options = "{}"] = process.argv.slice(2);
const client = new LolipopClient(url, key, JSON.parse(options) as ClientOptions);

function door(isBroken: boolean): Environment {
  return {
    reset: () => ({}),
    step: (action) => (isBroken ? Promise.reject(new BrokenDoorError()) : { next: action === "pull" ? "open" : "shut" }),
  };
}

function learnerCalls(name: string): Calls {
  const learner = client.learner(name);
  return {
    createOrUpdate: (spec) => learner.createOrUpdate(spec),
    getStatus: () => learner.getStatus(),
    delete: () => learner.delete(),
    startEpisode: (start) => learner.startEpisode(start),
    reportStep: ({ id, ...report }: { id: string } & StepReport) => learner.reportStep(id, report),
    reportOutcome: ({ id, steps }) => learner.reportOutcome(id, steps),
    skipEpisode: ({ id }) => learner.skipEpisode(id),
    getEpisode: ({ id }) => learner.getEpisode(id),
    sendBatch: (batch) => learner.sendBatch(batch),
    explain: (request) => learner.explain(request),
    evaluate: (request) => learner.evaluate(request),
    warmStart: ({ exploration }) => learner.warmStart(exploration),
    importLog: ({ log, asStream, features = {}, ...rest }: { log: string; asStream?: true; features?: Record<string, string> }) =>
      learner.importLog(asStream ? new Blob([log]).stream() : log, {
        ...rest,
        feature: Object.entries(features).map((pair) => pair.join("=")),
      }),
  };
}

function explorationCalls(name: string): Calls {
  const job = client.exploration(name);
  return {
    submit: (spec) => job.submit(spec),
    getStatus: () => job.getStatus(),
    run: ({ isBroken, parallelism }) => job.run(() => door(isBroken), { parallelism }),
    plan: (request) => job.plan(request),
    cancel: () => job.cancel(),
  };
}

function describe(_key: string, value: unknown): unknown {
  if (!(value instanceof Error)) {
    return value;
  }
  return {
    kind: value.name.replace(/Error$/, ""),
    message: value.message,
    ...(value instanceof LolipopError && { status: value.status, code: value.code }),
    ...(value instanceof BatchError && value.result),
  };
}

async function play(step: Step): Promise<unknown> {
  const calls = step.exploration === undefined ? learnerCalls(step.learner ?? "dunning") : explorationCalls(step.exploration);
  const call = calls[step.call];
  if (call === undefined) {
    throw new RangeError(`The driver has no ${step.call}.`);
  }
  return call((step.with ?? {}) as never);
}

for await (const line of createInterface({ input: process.stdin })) {
  const result = await play(JSON.parse(line) as Step).then(
    (value) => ({ value }),
    (error: unknown) => ({ error }),
  );
  console.log(JSON.stringify(result, describe));
}
