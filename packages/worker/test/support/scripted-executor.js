// An executor that does what a transaction's first instruction spells out, and adds a lamport to that
// instruction's first account if it is writable.

/** Words of the `Int32Array` that is passed as `data`. */
export const Signal = { HELD: 0, RELEASED: 1, FAULTS: 2 };

const FAULTS = {
  throw() {
    throw new Error("scripted failure");
  },
  exit: () => process.exit(3),
  sleep: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  spin() {
    for (;;);
  },
};

export default ({ data: signals }) => ({
  execute(transaction) {
    const { view } = transaction;
    const start = view.dataOffset(0);
    const [verb, detail] = String.fromCharCode(
      ...view.bytes.subarray(start, start + view.dataLength(0)),
    ).split(" ");
    const index = view.bytes[view.accountsOffset(0)];
    if (view.isWritable(index)) {
      transaction.setAccount(index, { lamports: (transaction.getAccount(index)?.lamports ?? 0n) + 1n });
    }
    if (verb === "hold") {
      Atomics.store(signals, Signal.HELD, 1);
      Atomics.wait(signals, Signal.RELEASED, 0);
    }
    if (verb in FAULTS && (detail !== "once" || Atomics.add(signals, Signal.FAULTS, 1) === 0)) FAULTS[verb]();
    return verb === "fail" ? { err: { InstructionError: [0, { Custom: 7 }] } } : { computeUnits: 100 };
  },
});
