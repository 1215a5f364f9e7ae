// The inputs of the scheduling suites.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { SIGNATURE_SIZE, TransactionCost, TransactionView } from "#bindings";
import { readInputs } from "#ledger";
import { generateLedger, type WorkloadName } from "#pack";
import { generatedBlockFiles } from "./generated-blocks.js";

export interface Sample {
  readonly bytes: Uint8Array;
  /** What its lookups resolve to, writable keys first. */
  readonly lookedUp: Uint8Array;
  /** What a worker answers that it cost. By default, what a transfer does. */
  readonly costUnits?: number;
}

export type Block = readonly Sample[];

export const NO_LIMITS = { blockCost: Infinity, accountCost: Infinity, allocatedBytes: Infinity };
export const NO_KEYS = new Uint8Array(0);

/** The corpus's mainnet blocks or, if it has none, generated ones. `label` says which, and belongs in a row's name. */
export async function mainnetFiles(): Promise<{ label: string; files: string[] }> {
  const folder = join(process.env.RINGPACK_CORPUS ?? "", "blocks");
  const names = process.env.RINGPACK_CORPUS && existsSync(folder) ? readdirSync(folder) : [];
  const files = names.filter((name) => name.startsWith("mainnet-")).map((name) => join(folder, name));
  if (files.length > 0) return { label: "mainnet blocks", files };
  return { label: "generated mainnet-like blocks", files: await generatedBlockFiles() };
}

/** The blocks of `mainnetFiles`, without their votes; with `recordedCosts`, each transaction has the cost that it had. */
export async function mainnetBlocks(recordedCosts = false): Promise<{ label: string; blocks: Block[] }> {
  const { label, files } = await mainnetFiles();
  const view = new TransactionView();
  const cost = new TransactionCost();
  const blocks: Block[] = [];
  for (const file of files) {
    const block: Sample[] = [];
    for await (const records of readInputs([file], { onWarning() {} })) {
      for (const record of records) {
        if (record.kind !== "recorded" || view.parse(record.bytes) !== 0 || view.isSimpleVote) continue;
        const { lookedUp, computeUnits = 0 } = record.recorded;
        assert.equal(cost.compute(view), 0);
        const costUnits = Math.min(cost.estimatedCost, cost.actualCost(computeUnits, 1));
        block.push({ bytes: record.bytes, lookedUp, costUnits: recordedCosts ? costUnits : undefined });
      }
    }
    blocks.push(block);
  }
  return { label, blocks };
}

/** The transactions of a generated ledger, as one block. */
export async function generatedBlocks(workload: WorkloadName, transactions: number): Promise<Block[]> {
  const records = [...(await generateLedger({ workload, transactions }))];
  return [
    records.flatMap((each) =>
      each.kind === "transaction" ? [{ bytes: each.bytes, lookedUp: NO_KEYS }] : [],
    ),
  ];
}

const keyOf = (name: string): Uint8Array => createHash("sha256").update(name).digest();

/** Unsigned v1 transactions with fees in no order, each writing `accounts` accounts of its own. */
export function independentTransactions(count: number, accounts: number): Block {
  const blockhash = keyOf("blockhash");
  return Array.from({ length: count }, (_, index) => {
    const keys = Array.from({ length: accounts }, (_, key) => [...keyOf(`${index} ${key}`)]);
    const fee = [...keyOf(`fee ${index}`).subarray(0, 2), 0, 0, 0, 0, 0, 0];
    const header = [0x81, 1, 0, 0, 0b11, 0, 0, 0, ...blockhash, 0, accounts];
    const bytes = Uint8Array.from([...header, ...keys.flat(), ...fee, ...new Uint8Array(SIGNATURE_SIZE)]);
    return { bytes, lookedUp: NO_KEYS };
  });
}

/** A resolved view of each transaction, all in one array, as they lie in the arena. */
export function viewsOf(block: Block): TransactionView[] {
  const memory = new Uint8Array(Buffer.concat(block.flatMap(({ bytes, lookedUp }) => [bytes, lookedUp])));
  let offset = 0;
  return block.map(({ bytes, lookedUp }) => {
    const view = new TransactionView();
    assert.equal(view.parse(memory, offset, bytes.length) || view.resolve(memory, offset + bytes.length), 0);
    offset += bytes.length + lookedUp.length;
    return view;
  });
}

export const countOf = (blocks: readonly Block[]): number =>
  blocks.reduce((sum, block) => sum + block.length, 0);
