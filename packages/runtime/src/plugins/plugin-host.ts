import { printWarning } from "#ledger";
import type { ClusterChange, ClusterTable } from "#tpu";
import { Kind } from "./layout.js";
import { type PluginSource, resolvePlugin } from "./options.js";
import { type PluginStatus, PluginThread } from "./plugin-thread.js";
import { RecordWriter, type ResultFields, type SlotFields } from "./record-writer.js";

const NODE_EVENTS = (1 << Kind.NODE_UPDATED) | (1 << Kind.NODE_REMOVED);

export interface PluginHostOptions {
  /** Drop nothing: the caller has no clock to keep, and awaits `drained` before it makes more events. */
  readonly lossless: boolean;
  /** From its abort on, nothing waits for room, and the plugins get only their timeouts to finish. */
  readonly interrupt?: AbortSignal;
  /** Once loaded, the plugins do not keep the process alive, so a caller that waits for them must. */
  readonly unref?: boolean;
  /** Where node events and snapshots come from. */
  readonly cluster?: ClusterTable;
  /** Called when a plugin throws, hangs or falls behind. By default it prints on standard error. */
  readonly report?: (message: string) => void;
}

/** Runs plugins, and fans events out to those that take them. No method here waits for a plugin, or throws for one. */
export class PluginHost {
  private readonly threads: PluginThread[] = [];
  private readonly writer = new RecordWriter();
  /** A bit for each kind of event that some plugin takes. */
  private interest = 0;
  private unsubscribe: (() => void) | undefined;

  private constructor(
    private readonly cluster: ClusterTable | undefined,
    private readonly interrupt: AbortSignal | undefined,
  ) {}

  /** Resolves once each plugin has loaded or been reported. A missing file or a bad option is an `InputError`. */
  static async start(sources: readonly PluginSource[], options: PluginHostOptions): Promise<PluginHost> {
    const { lossless, cluster, interrupt, report = printWarning } = options;
    const host = new PluginHost(cluster, interrupt);
    const threadOptions = {
      lossless,
      cluster,
      interrupt,
      unref: options.unref === true,
      report,
      interestChanged: () => host.updateInterest(),
    };
    for (const settings of await Promise.all(sources.map(resolvePlugin)))
      host.threads.push(new PluginThread(settings, threadOptions));
    interrupt?.addEventListener("abort", () => {
      for (const thread of host.threads) thread.channel?.releaseWaiters();
    });
    await Promise.all(host.threads.map((thread) => thread.loaded));
    return host;
  }

  get wantsResults(): boolean {
    return (this.interest & (1 << Kind.TRANSACTION_RESULT)) !== 0;
  }

  /** Whether `drained` would wait. */
  get congested(): boolean {
    return !this.interrupt?.aborted && this.threads.some((thread) => thread.channel?.congested);
  }

  get status(): PluginStatus[] {
    return this.threads.map((thread) => thread.status);
  }

  transactionResult(result: ResultFields): void {
    if (this.wantsResults) this.offer(this.writer.transactionResult(result));
  }

  slotCompleted(block: SlotFields): void {
    if (this.interest & (1 << Kind.SLOT_COMPLETED)) this.offer(this.writer.slotCompleted(block));
  }

  /** Resolves once every event so far is on its ring. A plugin that hangs is stopped, so it always does. */
  async drained(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.channel?.drained()));
  }

  /** Delivers what is queued, and unloads the plugins. */
  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }

  private updateInterest(): void {
    this.interest = this.threads.reduce((bits, thread) => bits | thread.interest, 0);
    if (this.interest & NODE_EVENTS) {
      this.unsubscribe ??= this.cluster?.subscribe((change) => this.nodeChanged(change));
    } else {
      this.unsubscribe?.();
      this.unsubscribe = undefined;
    }
  }

  private nodeChanged(change: ClusterChange): void {
    if (change.kind === "updated") this.offer(this.writer.nodeUpdated(change.node, false));
    else this.offer(this.writer.nodeRemoved(change.identity, change.cause));
  }

  private offer(record: Uint8Array): void {
    for (let index = 0; index < this.threads.length; index++) this.threads[index].offer(record);
  }
}
