import type { Account } from "#bindings";
import { generateLedger, type WorkloadName } from "#pack";

/** A generated ledger, ready for `Runtime.start` and for LiteSVM. */
export interface SimulatedWorkload {
  blockhashes: string[];
  accounts: [string, Account][];
  programs: [string, Uint8Array][];
  /** A part is signed for the slot that it names, and its predecessors must have finished. */
  parts: { slot: number; transactions: Uint8Array[] }[];
}

export async function inMemory(workload: WorkloadName, transactions: number): Promise<SimulatedWorkload> {
  const loaded: SimulatedWorkload = {
    blockhashes: [],
    accounts: [],
    programs: [],
    parts: [{ slot: 0, transactions: [] }],
  };
  for (const record of await generateLedger({ workload, transactions })) {
    if (record.kind === "header") loaded.blockhashes = record.blockhashes;
    else if (record.kind === "account") loaded.accounts.push([record.address, record.account]);
    else if (record.kind === "program") loaded.programs.push([record.address, record.elf]);
    else if (record.kind === "slot") loaded.parts.push({ slot: record.slot, transactions: [] });
    else if (record.kind === "transaction")
      loaded.parts[loaded.parts.length - 1].transactions.push(record.bytes);
  }
  return loaded;
}

/** Endless distinct transfers for a runtime that checks no signatures: round after round, with the amounts raised. */
export function* unsignedRounds(transfers: Uint8Array[]): Generator<Uint8Array[], never> {
  for (;;) {
    yield transfers;
    // The amount is the last eight bytes, and a step of 2^24 is above any that was generated.
    for (const bytes of transfers) bytes[bytes.length - 5]++;
  }
}
