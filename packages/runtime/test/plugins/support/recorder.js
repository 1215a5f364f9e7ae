// A plugin for tests. It keeps all its events and a copy of the cluster table, and shows them when a slot completes
// and when it unloads. `config.gate` holds it up while it is 1; `config.faults` names hooks that misbehave.
import { setTimeout as sleep } from "node:timers/promises";

const FAULTS = {
  throw() {
    throw new Error("a planned fault");
  },
  reject: () => Promise.reject(new Error("a planned fault")),
  await: () => new Promise(() => {}),
  block: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  exit: () => process.exit(3),
  crash: () => new Promise(() => setImmediate(FAULTS.throw)),
};

const events = [];
let nodes = new Map();
let channel;

function show() {
  const plain = events.splice(0).map(([hook, event]) => ({ hook, ...event.toJSON() }));
  channel.postMessage({ events: plain, nodes });
}

const hooks = {
  load({ config }) {
    channel = new BroadcastChannel(config.channel);
    return config.events && { events: config.events };
  },
  nodeUpdated: (event) => nodes.set(event.identity, event.node),
  nodeRemoved: (event) => nodes.delete(event.identity),
  transactionResult() {},
  slotCompleted: show,
  async overflow(_, context) {
    nodes = new Map((await context.snapshot()).map((node) => [node.identity, node]));
  },
  unload() {
    events.push(["unload", { toJSON() {} }]);
    show();
  },
};

const wrap = ([name, hook]) => [
  name,
  (...parameters) => {
    const { gate, faults } = parameters.at(-1).config;
    if (parameters.length === 2) events.push([name, parameters[0]]);
    if (faults?.[name]) return FAULTS[faults[name]]();
    if (!gate || Atomics.load(gate, 0) === 0) return hook(...parameters);
    return (async () => {
      while (Atomics.load(gate, 0) === 1) await sleep(5);
      return hook(...parameters);
    })();
  },
];

export default Object.fromEntries(Object.entries(hooks).map(wrap));
