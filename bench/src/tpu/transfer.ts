import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildPeer, type Peer, startPeer } from "../peers.js";
import { STAKED, writeStakedKeypair } from "./identity.js";
import { addToDigest, joinRecords } from "./payloads.js";

/** A program that can `send` and `receive`, with the arguments that come before those. */
export type End = readonly [program: string, ...args: string[]];

export const OURS: End = [process.execPath, fileURLToPath(new URL("our-end.js", import.meta.url))];

/** tpu-client-next and solana-streamer, or undefined without cargo. */
export async function buildAgave(): Promise<End | undefined> {
  const binary = await buildPeer("tpu");
  return binary ? [binary] : undefined;
}

export interface Transfer {
  readonly from: End;
  readonly to: End;
  readonly payloads: readonly Uint8Array[];
  /** Whether the receiver gives the sender's identity stake; true by default. */
  readonly staked?: boolean;
}

const SOMEBODY_ELSE = "SysvarC1ock11111111111111111111111111111111";

/** Sends from one process to another and checks what arrived. Gives the rate from the first arrival to the last. */
export async function transfer({ from, to, payloads, staked = true }: Transfer): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), "ringpack-tpu-"));
  const peers: Peer[] = [];
  const start = ([program, ...args]: End, ...more: (string | number)[]): Peer => {
    peers.push(startPeer(program, [...args, ...more], 60_000));
    return peers[peers.length - 1];
  };
  try {
    const [keypair, file] = [join(folder, "identity.json"), join(folder, "payloads")];
    writeStakedKeypair(keypair);
    writeFileSync(file, joinRecords(payloads));
    const receiver = start(to, "receive", staked ? STAKED.address : SOMEBODY_ELSE, payloads.length);
    const sender = start(from, "send", JSON.parse(await receiver.line()).address, keypair, file);
    const [, report] = await Promise.all([sender.line(), receiver.line()]);
    const { seconds, ...arrived } = JSON.parse(report);
    assert.deepEqual(arrived, {
      staked: staked ? payloads.length : 0,
      digest: payloads.reduce(addToDigest, 0),
    });
    return payloads.length / seconds;
  } finally {
    for (const { child } of peers) child.stdin?.end();
    await Promise.allSettled(peers.map((peer) => peer.finish()));
    rmSync(folder, { recursive: true });
  }
}
