// A plugin's thread: loads the module, and hands it the ring's records until the last.
import { setPriority } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { inspect } from "node:util";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { codedError, Doorbell, openConsumer, type RingMemory } from "#bindings";
import type { ContactInfo } from "#tpu";
import {
  NodeRemovedEvent,
  NodeUpdatedEvent,
  OverflowEvent,
  type PluginEvent,
  SlotCompletedEvent,
  TransactionResultEvent,
} from "./events.js";
import { EVENT_KINDS, type EventKind, HEADER, Kind } from "./layout.js";
import type { Plugin, PluginContext } from "./plugin.js";
import { describeError, type FromPlugin, type ThreadData, type ToPlugin } from "./protocol.js";
import { RecordSlot } from "./record-slot.js";

/** Events delivered between turns of the event loop, so that the plugin's timers and I/O go on under load. */
const EVENTS_PER_TURN = 256;
const LOW_PRIORITY = 10;

type Hook = (...parameters: unknown[]) => unknown;
const HOOK_NAMES = ["load", ...EVENT_KINDS, "overflow", "unload"] as const;
type HookName = (typeof HOOK_NAMES)[number];

const DELIVERIES = new Map<number, [HookName, new (record: Buffer) => PluginEvent]>([
  [Kind.NODE_UPDATED, ["nodeUpdated", NodeUpdatedEvent]],
  [Kind.NODE_REMOVED, ["nodeRemoved", NodeRemovedEvent]],
  [Kind.SLOT_COMPLETED, ["slotCompleted", SlotCompletedEvent]],
  [Kind.TRANSACTION_RESULT, ["transactionResult", TransactionResultEvent]],
  [Kind.OVERFLOW, ["overflow", OverflowEvent]],
]);

const port = parentPort as MessagePort;
const { url, config, lowPriority }: ThreadData = workerData;
const post = (message: FromPlugin): void => port.postMessage(message);
let errors = 0;

const snapshotWaiters: ((nodes: ContactInfo[]) => void)[] = [];
// The listener also keeps the thread alive while it waits for the ring.
const ringArrival = new Promise<RingMemory>((resolve) => {
  port.on("message", (message: ToPlugin) => {
    if (message.type === "ring") resolve(message.ring);
    else snapshotWaiters.shift()?.(message.nodes);
  });
});

const context: PluginContext = Object.freeze({
  config,
  snapshot(): Promise<ContactInfo[]> {
    post({ type: "snapshot" });
    return new Promise((resolve) => snapshotWaiters.push(resolve));
  },
});

async function importPlugin(): Promise<Plugin> {
  const module = await import(url);
  const hooksOf = (plugin?: Plugin): HookName[] => HOOK_NAMES.filter((name) => plugin?.[name] !== undefined);
  const plugin: Plugin = hooksOf(module.default).length > 0 ? module.default : module;
  const hooks = hooksOf(plugin);
  if (hooks.length === 0)
    throw codedError("ERR_PLUGIN_FAILED", `it exports none of the hooks ${HOOK_NAMES.join(", ")}`);
  const wrong = hooks.find((name) => typeof plugin[name] !== "function");
  if (wrong) throw codedError("ERR_PLUGIN_FAILED", `its "${wrong}" must be a function`);
  return plugin;
}

async function load(plugin: Plugin): Promise<readonly EventKind[]> {
  const hooked = EVENT_KINDS.filter((kind) => plugin[kind]);
  const events = (await plugin.load?.(context))?.events ?? hooked;
  if (Array.isArray(events) && events.every((kind) => hooked.includes(kind))) return events;
  throw codedError(
    "ERR_PLUGIN_FAILED",
    `it chose the events ${inspect(events)}, but has hooks only for ${inspect(hooked)}`,
  );
}

/** Returns a promise, which never rejects, only if the hook does. */
function call(plugin: Plugin, hook: HookName, ...parameters: unknown[]): Promise<unknown> | undefined {
  try {
    const result = (plugin[hook] as Hook | undefined)?.apply(plugin, parameters) as
      | Promise<unknown>
      | undefined;
    if (typeof result?.then === "function")
      return Promise.resolve(result).catch((error) => report(hook, error));
  } catch (error) {
    report(hook, error);
  }
  return undefined;
}

/** Reports the 1st, 10th, 100th and so on, so that a hook that always throws floods neither the host nor its log. */
function report(hook: HookName, error: unknown): void {
  if (Number.isInteger(Math.log10(++errors)))
    post({ type: "threw", hook, error: describeError(error), count: errors });
}

async function deliver(plugin: Plugin, ring: RingMemory): Promise<void> {
  const consumer = openConsumer(ring, RecordSlot);
  const bell = new Doorbell(ring.consumerBell);
  for (let count = 1; ; count++) {
    const seen = bell.read();
    const record = consumer.next()?.copy();
    if (!record) {
      await bell.waitAsync(seen);
      continue;
    }
    const delivery = DELIVERIES.get(record[HEADER.kind]);
    // The last record is never released, so that the host sees an `unload` that hangs as it does any other hook.
    if (!delivery) return;
    const pending = call(plugin, delivery[0], new delivery[1](record), context);
    if (pending) await pending;
    consumer.release();
    if (count % EVENTS_PER_TURN === 0) await nextTurn();
  }
}

// Only on Linux does this apply to the thread, and not to the whole process.
if (lowPriority && process.platform === "linux") {
  try {
    setPriority(LOW_PRIORITY);
  } catch {
    // The process is at a lower priority already.
  }
}
post({ type: "loading" });
const plugin = await importPlugin();
post({ type: "loaded", events: await load(plugin) });
await deliver(plugin, await ringArrival);
await call(plugin, "unload", context);
for (const stream of [process.stdout, process.stderr])
  await new Promise((resolve) => stream.write("", resolve));
post({ type: "unloaded", errors });
