import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TransactionView } from "#bindings";
import type { TransactionId, TransactionTable } from "#scheduler";
import { nanosecondsEach } from "../measure.js";
import { buildPeer, NO_CARGO, runPeer } from "../peers.js";
import { type Aims, compare, type Row, skipped } from "../suite.js";
import { type Block, countOf, viewsOf } from "./blocks.js";

const ROUND_MS = 200;

export interface Contest extends Aims {
  /** The peer's first argument. */
  readonly subject: "fifo" | "locks";
  readonly peerName: string;
  /** Makes our side: it schedules one block, and gives the checksum that the peer gives. */
  prepare(capacity: number): (block: readonly TransactionView[]) => number;
}

/** Looks up every address, reserved ones included, since the peer locks those too. */
export function enterAllKeys(table: TransactionTable, view: TransactionView): TransactionId {
  for (let key = 0; key < view.keyCount; key++) {
    table.addAccount(view.keyBytes(key), view.keyOffset(key), view.isWritable(key));
  }
  return table.insert(0, 0, 1, 0, view.length);
}

/** The format that bench/peers/policies reads. */
function encode(blocks: readonly Block[]): Buffer {
  const counted = (count: number) => Uint8Array.of(count & 0xff, count >> 8);
  const sized = (bytes: Uint8Array) => [counted(bytes.length), bytes];
  return Buffer.concat(
    blocks.flatMap((block) => [
      counted(block.length),
      ...block.flatMap(({ bytes, lookedUp }) => [...sized(bytes), ...sized(lookedUp)]),
    ]),
  );
}

/** Times both sides on the same wire bytes. Their schedules must agree. */
export async function versusAgave(name: string, blocks: readonly Block[], contest: Contest): Promise<Row> {
  const binary = await buildPeer("policies");
  if (!binary) return skipped(name, NO_CARGO);
  const run = contest.prepare(Math.max(...blocks.map((block) => block.length)));
  const views = blocks.map(viewsOf);
  const round = (): number => views.reduce((checksum, block) => checksum + run(block), 0);
  const checksum = round();
  // Lets V8 compile our side.
  await nanosecondsEach(round, { milliseconds: 3 * ROUND_MS });
  const folder = await mkdtemp(join(tmpdir(), "ringpack-bench-"));
  const file = join(folder, "blocks");
  try {
    await writeFile(file, encode(blocks));
    return await compare({
      ...contest,
      name,
      unit: "ns",
      ours: () =>
        nanosecondsEach(() => assert.equal(round(), checksum), {
          operations: countOf(blocks),
          milliseconds: ROUND_MS,
        }),
      async peer() {
        const answer = await runPeer<{ nanoseconds: number; checksum: number }>(binary, [
          contest.subject,
          file,
          ROUND_MS,
        ]);
        assert.equal(answer.checksum, checksum, "the two sides scheduled differently");
        return answer.nanoseconds;
      },
    });
  } finally {
    await rm(folder, { recursive: true });
  }
}
