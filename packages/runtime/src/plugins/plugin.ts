import type { ContactInfo } from "#tpu";
import type {
  NodeRemovedEvent,
  NodeUpdatedEvent,
  OverflowEvent,
  SlotCompletedEvent,
  TransactionResultEvent,
} from "./events.js";
import type { EventKind } from "./layout.js";

/** The second argument of every event hook, and the first of `load` and `unload`. */
export interface PluginContext<Config = unknown> {
  /** The `config` of the plugin's options, or `{}`. */
  readonly config: Config;
  /** The whole cluster table as it is now. */
  snapshot(): Promise<ContactInfo[]>;
}

/** What `load` may return, to take fewer kinds of event than the plugin has hooks for. */
export interface PluginChoice {
  readonly events: readonly EventKind[];
}

/**
 * The default export of a plugin's module, or its named exports. It runs on a thread of its own, and gets only the
 * kinds of event that it has a hook for. Hooks run one at a time, and a promise that one returns is awaited.
 *
 * @example
 * const plugin: Plugin = {
 *   slotCompleted(event) {
 *     console.log(event.slot, event.transactions);
 *   },
 * };
 * export default plugin;
 */
export interface Plugin<Config = unknown> {
  /** Called once, before the first event. It may return the kinds of event that the plugin wants. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook with no return statement must fit.
  load?(context: PluginContext<Config>): void | PluginChoice | Promise<void | PluginChoice>;
  /** A node was added to the cluster table, or changed. */
  nodeUpdated?(event: NodeUpdatedEvent, context: PluginContext<Config>): unknown;
  /** A node left the cluster table. */
  nodeRemoved?(event: NodeRemovedEvent, context: PluginContext<Config>): unknown;
  /** A slot ended. */
  slotCompleted?(event: SlotCompletedEvent, context: PluginContext<Config>): unknown;
  /** A transaction was included, or finally left out. */
  transactionResult?(event: TransactionResultEvent, context: PluginContext<Config>): unknown;
  /** Events were dropped. To keep a copy of the cluster table, replace it here with a snapshot. */
  overflow?(event: OverflowEvent, context: PluginContext<Config>): unknown;
  /** After the last event. */
  unload?(context: PluginContext<Config>): unknown;
}

/** Which plugin to load, and how. A plugin's JSON config file holds the same. */
export interface PluginOptions {
  /** A file, or `json-lines` for the plugin that comes with Ringpack. */
  readonly module: string | URL;
  /** Cloned to the plugin as `context.config`. */
  readonly config?: unknown;
  /** How many events may wait for the plugin: 16,384 by default, rounded up to a power of two. */
  readonly queueSize?: number;
  /** How long a hook may take before the plugin counts as hung: 10 s by default. */
  readonly timeoutMs?: number;
}
