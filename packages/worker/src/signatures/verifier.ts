import { KEY_SIZE, MAX_TRANSACTION_SIZE, SIGNATURE_SIZE, type TransactionView } from "#bindings";
import type { Ed25519, Ed25519Kind } from "./backend.js";
import { loadEd25519 } from "./ed25519.js";
import { loadSodium } from "./sodium.js";

/** Verifies all of a transaction's signatures, or returns undefined to leave them to the Ed25519 library. */
type FastCheck = (view: TransactionView) => boolean | undefined;

/** Checks transactions' signatures as Solana does. One serves one thread. */
export class Verifier {
  private ed25519: Ed25519 | undefined = undefined;
  // The libraries cannot read shared memory, so each part is copied to a private array.
  private readonly signature = new Uint8Array(SIGNATURE_SIZE);
  private readonly publicKey = new Uint8Array(KEY_SIZE);
  private readonly messageBuffer = new ArrayBuffer(MAX_TRANSACTION_SIZE);
  /** Views of `messageBuffer` by length, each made when first needed. */
  private readonly messages = new Array<Uint8Array | undefined>(MAX_TRANSACTION_SIZE).fill(undefined);

  /** @param load is called when the library is first needed */
  constructor(
    private readonly load: () => Ed25519,
    private readonly fastCheck?: FastCheck,
  ) {}

  get kind(): Ed25519Kind {
    return this.library.kind;
  }

  /** Whether LiteSVM's check may stand in for this verifier's. */
  get allowsLiteSvm(): boolean {
    return this.fastCheck !== undefined;
  }

  /** Whether every signature of a parsed transaction is valid. Its lookups need not be resolved. */
  verifyTransaction(view: TransactionView): boolean {
    return this.fastCheck?.(view) ?? this.verifyEach(view);
  }

  private get library(): Ed25519 {
    this.ed25519 ??= this.load();
    return this.ed25519;
  }

  private verifyEach(view: TransactionView): boolean {
    const message = this.messageOf(view.messageLength);
    copy(view.bytes, view.messageOffset, message);
    for (let signer = 0; signer < view.signatureCount; signer++) {
      copy(view.bytes, view.signaturesOffset + signer * SIGNATURE_SIZE, this.signature);
      copy(view.bytes, view.keyOffset(signer), this.publicKey);
      if (!this.library.verify(this.signature, message, this.publicKey)) return false;
    }
    return view.signatureCount > 0;
  }

  private messageOf(length: number): Uint8Array {
    this.messages[length] ??= new Uint8Array(this.messageBuffer, 0, length);
    return this.messages[length];
  }
}

/** `set` would need a subarray, which is an allocation. */
function copy(source: Uint8Array, offset: number, target: Uint8Array): void {
  for (let at = 0; at < target.length; at++) target[at] = source[offset + at];
}

function trySodium(): Ed25519 | undefined {
  try {
    return loadSodium();
  } catch {
    return undefined;
  }
}

/** A verifier of the named kind alone. With none named, LiteSVM verifies what it can, and `loadEd25519()` the rest. */
export async function loadVerifier(kind?: Ed25519Kind): Promise<Verifier> {
  const svmCheck = kind === undefined ? await import("./svm-check.js").catch(() => undefined) : undefined;
  const library = await loadEd25519(svmCheck ? "portable" : kind);
  // libsodium takes 30 ms to load, and most workers never need it.
  return new Verifier(() => (svmCheck && trySodium()) ?? library, svmCheck?.checkInSvm);
}

/** A verifier that loads synchronously; undefined where libsodium does not load. */
export function sodiumVerifier(): Verifier | undefined {
  const sodium = trySodium();
  return sodium && new Verifier(() => sodium);
}
