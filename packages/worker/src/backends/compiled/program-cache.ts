import { hash } from "node:crypto";
import { encodeBase58 } from "#bindings";
import type { Program, Translation } from "#sbpf";
import type { TranslatedProgram, TranslationRequest } from "../../control/compilation.js";
import type { Deployment, Deployments } from "../../svm/deployments.js";

/** Past either bound, the program that was used least recently goes. Its machine code is freed once no worker has it. */
const MAX_PROGRAMS = 512;
const MAX_BYTES = 64 * 1024 * 1024;

export interface CachedProgram extends TranslatedProgram {
  /** The deployment that was last found to have this code. */
  deployment: Deployment | undefined;
  /** The translation, instantiated for the worker's VM. */
  loaded: Program | undefined;
  lastUse: number;
}

const bytesOf = (translation: Translation | null): number =>
  translation === null ? 0 : translation.moduleBytes + translation.readOnly.bytes.length;

/** Undefined if the deployment has been replaced. */
export function requestFor(deployment: Deployment, deployments: Deployments): TranslationRequest | undefined {
  const elf = deployments.readElf(deployment);
  return elf && { key: deployment.key, digest: hash("sha256", elf, "base64"), elf };
}

/** A worker's translated programs, by address. One is used only while the code at its address has the same digest. */
export class ProgramCache {
  private readonly byAddress = new Map<string, CachedProgram>();
  private bytes = 0;
  private uses = 0;

  get size(): number {
    return this.byAddress.size;
  }

  add(program: TranslatedProgram): void {
    const address = encodeBase58(program.key);
    if (this.byAddress.get(address)?.digest === program.digest) return;
    this.drop(address);
    this.bytes += bytesOf(program.translation);
    while (this.size > 0 && (this.size >= MAX_PROGRAMS || this.bytes > MAX_BYTES)) {
      const [oldest] = [...this.byAddress].reduce((left, right) =>
        left[1].lastUse <= right[1].lastUse ? left : right,
      );
      this.drop(oldest);
    }
    this.byAddress.set(address, {
      ...program,
      deployment: undefined,
      loaded: undefined,
      lastUse: ++this.uses,
    });
  }

  find(deployment: Deployment, deployments: Deployments): CachedProgram | undefined {
    const cached = this.byAddress.get(deployment.address);
    if (cached === undefined || !this.matches(cached, deployment, deployments)) return undefined;
    cached.lastUse = ++this.uses;
    return cached;
  }

  /** Drops the programs that have been upgraded, closed or undone by a restore. */
  dropReplaced(deployments: Deployments): void {
    for (const cached of this.byAddress.values())
      this.matches(cached, deployments.ofKey(cached.key), deployments);
  }

  /** Drops the program unless it matches. */
  private matches(cached: CachedProgram, deployment: Deployment, deployments: Deployments): boolean {
    if (cached.deployment === deployment) return true;
    cached.deployment = deployment;
    if (requestFor(deployment, deployments)?.digest === cached.digest) return true;
    this.drop(deployment.address);
    return false;
  }

  private drop(address: string): void {
    this.bytes -= bytesOf(this.byAddress.get(address)?.translation ?? null);
    this.byAddress.delete(address);
  }
}
