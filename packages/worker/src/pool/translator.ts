import type { Piscina } from "piscina";
import type { Translation } from "#sbpf";
import type { TranslatedProgram, TranslationRequest } from "../control/compilation.js";
import { createPiscina } from "./piscina.js";

/** Programs tend to become hot together, so the thread waits this long for another. */
const IDLE_MS = 2000;

/** Translates programs on a thread of its own, which exists only while there is work, so that no transaction waits. */
export class Translator {
  private piscina: Piscina<Uint8Array, Translation | null> | undefined = undefined;
  private readonly pending = new Set<string>();
  private closed = false;

  constructor(private readonly deliver: (program: TranslatedProgram) => void) {}

  async translate({ key, digest, elf }: TranslationRequest): Promise<void> {
    const id = `${key} ${digest}`;
    if (this.closed || this.pending.has(id)) return;
    this.pending.add(id);
    this.piscina ??= createPiscina({ minThreads: 0, maxThreads: 1, idleTimeout: IDLE_MS });
    const translation = await this.piscina.run(elf).catch((error: Error) => {
      if (!this.closed)
        process.emitWarning(`a program was not compiled: ${error.message}`, "RingpackWarning");
      return null;
    });
    this.pending.delete(id);
    if (!this.closed) this.deliver({ key, digest, translation });
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.piscina?.destroy();
  }
}
