// Calls that cannot refuse an unknown option, since released programs may pass one, warn of it.
import { setImmediate } from "node:timers/promises";
import { createSession, joinAsPack } from "ringpack/bindings";
import { KeyedRateLimiter, TokenBucket } from "ringpack/ratelimit";
import { Pack } from "ringpack/scheduler";
import { ClusterTable, TpuClient, TpuServer } from "ringpack/tpu";
import { test } from "uvu";
import * as assert from "uvu/assert";

const warnings = [];
process.removeAllListeners("warning").on("warning", ({ message }) => warnings.push(message));

async function callEach(extra) {
  const prototype = TokenBucket.create({ initial: 1, max: 1, perSecond: 1, ...extra });
  KeyedRateLimiter.create({ capacity: 8, prototype, ...extra });
  new Pack(joinAsPack(createSession({ workers: 1, ...extra })), { capacity: 8, ...extra });
  new ClusterTable({ capacity: 8, ...extra });
  const server = await TpuServer.listen({
    onTransaction() {},
    limits: { idleTimeoutMs: 9000, ...extra },
    ...extra,
  });
  await new TpuClient({ leaders: [`127.0.0.1:${server.port}`], fanout: 1, ...extra }).close();
  await server.close();
  await setImmediate();
  return warnings.splice(0);
}

test("known options give no warning, and each call names one that is misspelt", async () => {
  assert.equal(await callEach({}), []);
  const named = (await callEach({ capacty: 1 })).filter((message) => message.includes('"capacty"'));
  assert.is(named.length, 8);
});

test.run();
