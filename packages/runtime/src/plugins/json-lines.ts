// The plugin that comes with Ringpack: appends each event to a file as one line of JSON.
import { codedError } from "#bindings";
import { LogFile } from "#ledger";
import type { EventKind } from "./layout.js";
import { DEFAULT_LOG } from "./options.js";
import type { Plugin } from "./plugin.js";

interface Config {
  /** Relative to the working directory; `events.jsonl` by default. */
  readonly path?: string;
  /** All four kinds by default. */
  readonly events?: readonly EventKind[];
}

let file: LogFile;
let lines: string[] = [];

function write(event: string, fields: object): void {
  if (lines.length === 0) setImmediate(flush);
  lines.push(`{"event":"${event}",${JSON.stringify(fields).slice(1)}\n`);
}

/** Blocking is fine on the plugin's own thread, and is what makes a slow disk push back. */
function flush(): void {
  if (lines.length > 0) file.append(lines.join(""));
  lines = [];
}

const plugin: Plugin<Config> = {
  load({ config }) {
    const { path = DEFAULT_LOG, events, ...rest } = config;
    const [unknown] = Object.keys(rest);
    if (unknown)
      throw codedError(
        "ERR_PLUGIN_FAILED",
        `its config has no setting "${unknown}"; there are "path" and "events"`,
      );
    file = new LogFile(path);
    return events && { events };
  },
  nodeUpdated: (event) => write("nodeUpdated", event),
  nodeRemoved: (event) => write("nodeRemoved", event),
  slotCompleted: (event) => write("slotCompleted", event),
  transactionResult: (event) => write("transactionResult", event),
  async overflow(event, context) {
    write("overflow", event);
    const { nodeUpdated, nodeRemoved } = event.dropped;
    if (nodeUpdated + nodeRemoved > 0) write("snapshot", { nodes: await context.snapshot() });
  },
  unload() {
    flush();
    file.close();
  },
};

export default plugin;
