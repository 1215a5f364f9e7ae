// A checkpoint is a cache of what replaying a served ledger up to some byte gives. The ledger is authoritative: a
// checkpoint is used only while it is whole and those bytes are unchanged, and losing it costs only time.

import { createReadStream, lstatSync, statSync } from "node:fs";
import { open, rm } from "node:fs/promises";
import { crc32 } from "node:zlib";
import type { Warn } from "../errors/input-error.js";
import { systemCause, systemCode } from "../errors/system-errors.js";
import type { Batches } from "../format/records.js";
import { readFile } from "../input/file-reader.js";
import { readInputs } from "../input/read-inputs.js";
import { OutputFile } from "../output/output-file.js";
import { CHUNK_BYTES } from "../text/input-file.js";
import { encodeSections, readSections, type Section } from "./sections.js";

/** The start of a ledger: its length, and the CRC-32 of those bytes. */
export interface LedgerPrefix {
  readonly bytes: number;
  readonly crc: number;
}

interface Coverage extends LedgerPrefix {
  /** Of the ledger file, when that was all it held. While it is the same, the bytes need not be read. */
  stamp?: string;
}

/** The first section. The caller's kinds are all higher. */
const COVERAGE = 1;
const NOTHING: LedgerPrefix = { bytes: 0, crc: 0 };

export const checkpointPath = (ledger: string): string => `${ledger}.checkpoint`;

function stampOf(path: string): { size: number; stamp: string } {
  const { dev, ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
  return { size: Number(size), stamp: [dev, ino, size, mtimeNs, ctimeNs].join() };
}

const grown = (prefix: LedgerPrefix, bytes: Uint8Array): LedgerPrefix => ({
  bytes: prefix.bytes + bytes.length,
  crc: crc32(bytes, prefix.crc),
});

/** Reads on from `prefix`, up to `end` or the end of the file. */
async function readOn(path: string, prefix: LedgerPrefix, end = Infinity): Promise<LedgerPrefix> {
  for await (const bytes of createReadStream(path, {
    start: prefix.bytes,
    end: end - 1,
    highWaterMark: 2 ** 20,
  }))
    prefix = grown(prefix, bytes);
  return prefix;
}

/** The checkpoint of one ledger, which the caller has locked. No problem with it stops a server. */
export class Checkpoint {
  readonly path: string;
  /** The ledger so far, with what is still on its way to the disk. */
  ledgerEnd = NOTHING;
  /** The size of the file. */
  size = 0;
  private coverage: Coverage | undefined = undefined;
  private hasWarned = false;

  private constructor(
    private readonly ledger: string,
    private readonly warn: Warn,
  ) {
    this.path = checkpointPath(ledger);
  }

  /** @param isNew the ledger has just been started, so any file that is there belongs to another */
  static async open(ledger: string, isNew: boolean, warn: Warn): Promise<Checkpoint> {
    const checkpoint = new Checkpoint(ledger, warn);
    if (isNew) await checkpoint.removeIfOurs().catch(() => {});
    else await checkpoint.readCoverage().catch((error) => checkpoint.reject(error));
    checkpoint.ledgerEnd = await readOn(ledger, checkpoint.coverage ?? NOTHING);
    return checkpoint;
  }

  get isUsable(): boolean {
    return this.coverage !== undefined;
  }

  /** How much of the ledger a restart would replay. */
  get uncoveredBytes(): number {
    return this.ledgerEnd.bytes - (this.coverage?.bytes ?? 0);
  }

  /** Whether a restart would neither replay nor read anything that the ledger holds now. */
  get isCurrent(): boolean {
    return this.coverage !== undefined && this.coverage.stamp === stampOf(this.ledger).stamp;
  }

  noteAppended(bytes: Uint8Array): void {
    this.ledgerEnd = grown(this.ledgerEnd, bytes);
  }

  /** What `write` was given. Throws where the file is damaged. */
  async *sections(): AsyncGenerator<Section> {
    for await (const section of this.allSections()) if (section.kind !== COVERAGE) yield section;
  }

  /** The ledger's header, and its records after the checkpoint. Their line numbers count from there. */
  async *records(): Batches {
    for await (const [header] of readInputs([this.ledger])) {
      yield [header];
      break;
    }
    if (this.uncoveredBytes === 0) return;
    const tail = createReadStream(this.ledger, { start: this.coverage?.bytes, highWaterMark: CHUNK_BYTES });
    const chunks = tail[Symbol.asyncIterator]() as AsyncGenerator<Buffer>;
    yield* readFile({ file: this.ledger, head: Buffer.alloc(0), chunks }, this.warn);
  }

  /** Stops using the file, which the next `write` replaces. Given a cause, it warns. */
  reject(cause?: unknown): void {
    this.coverage = undefined;
    if (cause === undefined || systemCode(cause) === "ENOENT") return;
    this.warn(`${this.path} is not used, so the whole ledger is replayed: ${systemCause(cause)}`);
  }

  /** Replaces the file, whole or not at all, in short steps. `prefix` must be on the disk. Warns of the first failure. */
  *write(prefix: LedgerPrefix, sections: Iterable<Section>): Generator<void, void> {
    let output: OutputFile | undefined;
    try {
      this.requirePlainFile();
      const { size, stamp } = stampOf(this.ledger);
      const coverage: Coverage = { ...prefix, stamp: size === prefix.bytes ? stamp : undefined };
      function* all(): Generator<Section> {
        yield { kind: COVERAGE, bytes: Buffer.from(JSON.stringify(coverage)) };
        yield* sections;
      }
      output = new OutputFile(this.path);
      let written = 0;
      for (const bytes of encodeSections(all())) {
        output.write(bytes);
        written += bytes.length;
        yield;
      }
      // The checksums detect damage from a power cut.
      output.commit({ sync: false });
      [this.coverage, this.size] = [coverage, written];
    } catch (error) {
      if (!this.hasWarned)
        this.warn(`no checkpoint was written, so a restart takes longer: ${systemCause(error)}`);
      this.hasWarned = true;
    } finally {
      output?.discard();
    }
  }

  private requirePlainFile(): void {
    if (lstatSync(this.path, { throwIfNoEntry: false })?.isFile() === false)
      throw new Error(`${this.path} is not a plain file`);
  }

  private async *allSections(): AsyncGenerator<Section> {
    this.requirePlainFile();
    const handle = await open(this.path);
    try {
      this.size = (await handle.stat()).size;
      yield* readSections(handle);
    } finally {
      await handle.close();
    }
  }

  private async removeIfOurs(): Promise<void> {
    for await (const _ of this.allSections()) break;
    this.size = 0;
    await rm(this.path);
  }

  private async readCoverage(): Promise<void> {
    for await (const { bytes } of this.allSections()) {
      const coverage: Coverage = JSON.parse(Buffer.from(bytes).toString());
      const isUnchanged = coverage.stamp === stampOf(this.ledger).stamp;
      const found = isUnchanged ? coverage : await readOn(this.ledger, NOTHING, coverage.bytes);
      if (found.bytes !== coverage.bytes || found.crc !== coverage.crc)
        throw new Error("it was made from another ledger, or this one has been changed");
      this.coverage = coverage;
      return;
    }
  }
}
