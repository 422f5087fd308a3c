// What is JavaScript's own, or takes too long on a real clock. sdks/scenarios.json has the rest.
import assert from "node:assert/strict";
import { getEventListeners, once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { test } from "node:test";
import { LolipopClient } from "../src/index.js";

const url = "http://127.0.0.1";

const decision = () => Response.json({ id: "e1", action: "pull", policy: [{ shut: "pull" }, { shut: "pull" }] });

/** A client whose every request is recorded, and answered as a start unless told otherwise. */
function stub(answer = decision) {
  const requests: { url: string; body: unknown; at: number }[] = [];
  const client = new LolipopClient(url, "key", {
    fetch: (target, { body, signal }) => {
      requests.push({ url: target, body: typeof body === "string" ? JSON.parse(body) : body, at: Date.now() });
      const response = answer();
      signal?.throwIfAborted();
      return Promise.resolve(response);
    },
  });
  return { client, requests };
}

test("default retries outlast a failover", async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout", "Date"] });
  const { client, requests } = stub(() => new Response("", { status: 503, headers: { "retry-after": "0" } }));

  const failure = assert.rejects(client.learner("a").getStatus(), { name: "UnavailableError" });
  while (requests.length < 9 && Date.now() < 120_000) {
    await new Promise(setImmediate);
    t.mock.timers.tick(20);
  }

  await failure;
  assert.equal(requests.length, 9);
  assert.ok((requests[8]?.at ?? 0) > 47_000);
});

test("values that JSON would lose are kept", async () => {
  const { client, requests } = stub();
  const context = { amount: NaN, big: 10n ** 20n, tags: new Set(["a"]), user: new Map([["tier", "gold"]]) };

  await client.learner("a").startEpisode({ id: 0, context });

  const sent = { amount: "NaN", big: "100000000000000000000", tags: ["a"], user: { tier: "gold" } };
  assert.deepEqual(requests[0]?.body, { id: 0, context: sent });
});

test("the caller's abort ends a pause, is not taken for a reason to fall back, and leaves no listener", async () => {
  const caller = new AbortController();
  const { client, requests } = stub(() => {
    setImmediate(() => {
      caller.abort(new Error("Enough."));
    });
    return new Response("", { status: 503 });
  });

  await assert.rejects(client.learner("a").startEpisode({ fallbackAction: "wait" }, { signal: caller.signal }), /Enough/);

  assert.equal(requests.length, 1);
  assert.deepEqual(getEventListeners(caller.signal, "abort"), []);
});

test("an aborted run waits for its start, skips the episode and closes its environment", async (t) => {
  const caller = new AbortController();
  const { client, requests } = stub(() => {
    caller.abort();
    return decision();
  });
  const close = t.mock.fn(() => undefined);

  const run = client
    .exploration("a")
    .run(() => ({ reset: () => ({ state: "shut" }), step: () => ({ next: null }), close }), caller);

  await assert.rejects(run, { name: "AbortError" });
  assert.equal(requests[1]?.url, `${url}/v1/explorations/a/episodes/e1/outcome`);
  assert.deepEqual(requests[1].body, { steps: [] });
  assert.equal(close.mock.callCount(), 1);
});

test("a failed TLS handshake is named", async (t) => {
  const plain = createServer().listen(0, "127.0.0.1");
  t.after(() => plain.close());
  await once(plain, "listening");

  const client = new LolipopClient(`https://127.0.0.1:${(plain.address() as AddressInfo).port}`, "key", { maxRetries: 0 });

  await assert.rejects(client.learner("a").getStatus(), { name: "LolipopError", code: "tls_failed" });
});

test("mistakes are named", () => {
  assert.throws(() => new LolipopClient("localhost:5080", "key"), /must start with http/);
  assert.throws(() => new LolipopClient(url, "two\nlines"), /Copy it again/);
  assert.throws(() => new LolipopClient(url, "key", { retryDelayMs: NaN }), /retryDelayMs is NaN/);
});
