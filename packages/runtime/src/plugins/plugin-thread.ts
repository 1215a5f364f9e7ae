import { Worker } from "node:worker_threads";
import type { ClusterTable } from "#tpu";
import { Channel } from "./channel.js";
import { forwardOutput } from "./forward-output.js";
import { EVENT_KINDS, type EventKind, HEADER, Kind } from "./layout.js";
import type { PluginSettings } from "./options.js";
import { describeError, type FromPlugin, type ThreadData, type ToPlugin } from "./protocol.js";
import { RecordWriter } from "./record-writer.js";

/** A timeout is counted in checks, not in time, so that a pause of the host is not blamed on the plugin. */
const CHECKS_PER_TIMEOUT = 4;
/** A shutdown that takes longer than this says what it waits for. */
const NOTICE_MS = 2000;
const LOADING = "loading";

export interface PluginStatus {
  readonly name: string;
  /** `stalled`: a live plugin that has awaited one thing for longer than its timeout. It may yet recover. */
  readonly state: "loading" | "running" | "stalled" | "failed" | "unloaded";
  /** Events lost to overflow. */
  readonly dropped: number;
}

export interface PluginThreadOptions {
  readonly lossless: boolean;
  readonly unref: boolean;
  readonly interrupt: AbortSignal | undefined;
  readonly cluster: ClusterTable | undefined;
  report(message: string): void;
  /** The kinds of event that the plugin takes have changed. */
  interestChanged(): void;
}

/** The main thread's handle to one plugin: its thread, its channel, and the timer that checks its progress. */
export class PluginThread {
  /** A bit for each of EVENT_KINDS that it takes. */
  interest = 0;
  channel: Channel | undefined;
  /** Both resolve, even if the plugin fails. */
  readonly loaded: Promise<void>;
  private readonly ended: Promise<void>;
  private markLoaded = (): void => {};
  private markEnded = (): void => {};
  private state: PluginStatus["state"] = "loading";
  private closing = false;
  private readonly worker: Worker;
  private watch: NodeJS.Timeout | undefined;
  private lastProgress: number | typeof LOADING | undefined;
  private checksWithoutProgress = 0;
  private activeMs = 0;

  constructor(
    private readonly settings: PluginSettings,
    private readonly options: PluginThreadOptions,
  ) {
    this.loaded = new Promise((resolve) => (this.markLoaded = resolve));
    this.ended = new Promise((resolve) => (this.markEnded = resolve));
    const workerData: ThreadData = {
      url: settings.url,
      config: settings.config,
      lowPriority: !options.lossless,
    };
    // Imported from a script, because a thread started from a file fails under `node --input-type`.
    const start = `import(${JSON.stringify(new URL("thread-main.js", import.meta.url).href)})`;
    // Reading a thread's output ourselves would keep the process alive.
    const forwards = !options.unref;
    this.worker = new Worker(start, { eval: true, workerData, stdout: forwards, stderr: forwards });
    if (forwards) {
      forwardOutput(this.worker.stdout, process.stdout);
      forwardOutput(this.worker.stderr, process.stderr);
    }
    this.worker.on("message", (message: FromPlugin) => this.receive(message));
    this.worker.on("error", (error) => {
      this.fail(`${this.state === "loading" ? "failed to load" : "crashed"}: ${describeError(error)}`);
    });
    this.worker.on("exit", (status) => this.fail(`ended its own thread, with status ${status}`));
  }

  get status(): PluginStatus {
    return { name: this.settings.name, state: this.state, dropped: this.channel?.dropped ?? 0 };
  }

  private get gone(): boolean {
    return this.state === "failed" || this.state === "unloaded";
  }

  offer(record: Uint8Array): void {
    if (this.interest & (1 << record[HEADER.kind])) this.channel?.send(record);
  }

  /** Delivers what is queued and unloads. A live or interrupted plugin gets its timeout for all of that together. */
  async close(): Promise<void> {
    await this.loaded;
    if (!this.closing && !this.gone) {
      this.closing = true;
      this.setInterest([]);
      this.channel?.end();
      if (this.state === "stalled") this.fail("was still hung at shutdown");
    }
    const { timeoutMs } = this.settings;
    const giveUp = (): void => this.fail(`did not finish within ${timeoutMs} ms of shutdown`);
    const notice = (): void =>
      this.report(`still has events to handle; waiting up to ${timeoutMs} ms for it`);
    const timers: NodeJS.Timeout[] = [];
    const limit = (): void => void timers.push(setTimeout(giveUp, timeoutMs), setTimeout(notice, NOTICE_MS));
    const { lossless, interrupt } = this.options;
    if (!lossless || interrupt?.aborted) limit();
    else interrupt?.addEventListener("abort", limit);
    await this.ended;
    interrupt?.removeEventListener("abort", limit);
    timers.forEach(clearTimeout);
  }

  private receive(message: FromPlugin): void {
    if (this.gone) return;
    switch (message?.type) {
      case "loading":
        this.watch = setInterval(() => this.checkProgress(), this.settings.timeoutMs / CHECKS_PER_TIMEOUT);
        break;
      case "loaded":
        this.open(message.events);
        break;
      case "snapshot":
        this.post({ type: "snapshot", nodes: this.options.cluster?.snapshot() ?? [] });
        break;
      case "threw":
        this.report(`threw in ${message.hook} (error ${message.count}), and carries on: ${message.error}`);
        break;
      case "unloaded":
        if (message.errors > 1) this.report(`threw ${message.errors} times in all`);
        this.stop("unloaded");
        break;
    }
  }

  /** Synchronous, so that no change to the table falls between the start-up records and the first event. */
  private open(events: readonly EventKind[]): void {
    const wantsNodes = events.includes(EVENT_KINDS[Kind.NODE_UPDATED]);
    const known = (wantsNodes && this.options.cluster?.snapshot()) || [];
    const capacity = events.length === 0 ? 1 : known.length + this.settings.queueSize;
    this.channel = new Channel(capacity, this.options.lossless);
    const writer = new RecordWriter();
    for (const node of known) this.channel.send(writer.nodeUpdated(node, true));
    this.post({ type: "ring", ring: this.channel.ring });
    this.state = "running";
    this.setInterest(events);
    if (this.options.unref) for (const handle of [this.worker, this.watch]) handle?.unref();
    this.markLoaded();
  }

  private checkProgress(): void {
    const progress = this.state === "loading" ? LOADING : this.channel?.progress;
    const { active } = this.worker.performance.eventLoopUtilization();
    const moved = progress === undefined || progress !== this.lastProgress;
    this.lastProgress = progress;
    if (moved) {
      [this.checksWithoutProgress, this.activeMs] = [0, active];
      if (this.state !== "stalled") return;
      this.state = "running";
      this.report("has recovered");
    } else if (++this.checksWithoutProgress === CHECKS_PER_TIMEOUT) {
      const hung = `hung for ${this.settings.timeoutMs} ms${progress === LOADING ? " while loading" : ""}`;
      // One that only awaits costs a live runtime nothing. One that spins or blocks may be holding a core.
      const awaiting = active - this.activeMs < this.settings.timeoutMs / 2;
      [this.checksWithoutProgress, this.activeMs] = [0, active];
      if (!awaiting || this.options.lossless || this.closing || progress === LOADING) {
        this.fail(hung);
      } else if (this.state !== "stalled") {
        this.state = "stalled";
        this.report(`has ${hung}; events that do not fit its queue are dropped until it recovers`);
      }
    }
  }

  private fail(what: string): void {
    if (this.gone) return;
    this.stop("failed");
    this.report(`is stopped, because it ${what}`);
  }

  private stop(state: "failed" | "unloaded"): void {
    this.state = state;
    clearInterval(this.watch);
    this.setInterest([]);
    this.channel?.abandon();
    // Not awaited: a thread inside a blocking system call ends only when that returns.
    void this.worker.terminate();
    this.markLoaded();
    this.markEnded();
    if (this.channel?.dropped) this.report(`fell behind, and ${this.channel.dropped} events were dropped`);
  }

  private setInterest(events: readonly EventKind[]): void {
    this.interest = events.reduce((bits, name) => bits | (1 << EVENT_KINDS.indexOf(name)), 0);
    this.options.interestChanged();
  }

  private post(message: ToPlugin): void {
    this.worker.postMessage(message);
  }

  private report(what: string): void {
    this.options.report(`plugin ${this.settings.name} ${what}`);
  }
}
