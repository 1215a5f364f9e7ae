import { setTimeout as sleep } from "node:timers/promises";

let channels = 0;

/** Options that load recorder.js, and what it has shown so far. */
export function recorder(config = {}, options = {}) {
  const channel = new BroadcastChannel(`recorder ${channels++}`);
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const module = new URL("recorder.js", import.meta.url);
  const watch = {
    options: { module, config: { channel: channel.name, gate, ...config }, ...options },
    events: [],
    nodes: new Map(),
    hold: () => Atomics.store(gate, 0, 1),
    release: () => Atomics.store(gate, 0, 0),
    of: (hook) => watch.events.filter((event) => event.hook === hook),
    unloaded: () => until(() => watch.events.at(-1)?.hook === "unload"),
  };
  channel.onmessage = ({ data }) => {
    watch.events = watch.events.concat(data.events);
    watch.nodes = data.nodes;
  };
  channel.unref();
  return watch;
}

export async function until(condition) {
  const deadline = performance.now() + 60_000;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`never true: ${condition}`);
    await sleep(5);
  }
}
