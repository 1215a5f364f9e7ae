// The process that progress-guard.ts starts. Its standard input closes when the session is over.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { MASK_FIELD, RING_LAYOUT } from "../rings/layout.js";
import { Mapping } from "./mapping.js";

const RING_DESCRIPTOR = 3;
/** A host that watches the scheduler's process, as Ringpack does, gets this long to find the true cause first. */
const GRACE_MS = 250;

// A service manager signals every process of the service, and this one has to be the last to end.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});

const { buffer } = new Mapping(RING_DESCRIPTOR);
// The capacity and the cursors are at the same offsets in every release.
const capacity = new DataView(buffer).getUint32(MASK_FIELD, true) + 1;
const cursor = (offset: number) => new BigUint64Array(buffer, offset, 1);

await once(process.stdin.resume(), "close");
await sleep(GRACE_MS);
// Agave reads the release cursor before every message, and subtracts with wrapping.
const published = Atomics.load(cursor(RING_LAYOUT.spsc.published), 0);
Atomics.store(cursor(RING_LAYOUT.spsc.released), 0, published - BigInt(capacity));
