import { isUint8Array } from "node:util/types";
import { mustBe, Read, SIGNATURE_SIZE, typeError } from "#bindings";
import type { ReadonlyBytes } from "#worker";

/** A transaction as Kit compiles and signs it. Its signatures are in the message's order; a missing one is null. */
interface KitTransaction {
  readonly messageBytes: ReadonlyBytes;
  readonly signatures: Readonly<Record<string, ReadonlyBytes | null>>;
}

/** Wire bytes, a web3.js `Transaction` or `VersionedTransaction`, or a Kit `Transaction`. */
export type TransactionInput = Uint8Array | ReadonlyBytes | { serialize(): Uint8Array } | KitTransaction;

const V1_PREFIX = 0x81;
const NO_SIGNATURE = new Uint8Array(SIGNATURE_SIZE);

function encodeKitTransaction({ messageBytes, signatures }: KitTransaction): Uint8Array {
  const message = Read.bytes(messageBytes, "messageBytes");
  const list = Object.values(signatures).map((signature) =>
    Read.bytes(signature ?? NO_SIGNATURE, "a signature"),
  );
  return Buffer.concat(
    message[0] === V1_PREFIX ? [message, ...list] : [Buffer.of(list.length), ...list, message],
  );
}

export function wireBytes(input: TransactionInput): Uint8Array {
  if (input instanceof Uint8Array || isUint8Array(input)) return input;
  if (typeof input === "object" && input !== null) {
    if ("serialize" in input && typeof input.serialize === "function") {
      // A legacy Transaction would check its signatures here, slowly, and throw where we give a reason.
      const { serialize } = input as { serialize(config: object): Uint8Array };
      return serialize.call(input, { requireAllSignatures: false, verifySignatures: false });
    }
    if ("messageBytes" in input && input.signatures) return encodeKitTransaction(input);
    if ("instructions" in input)
      throw typeError("this is a transaction's message; compile and sign it first");
  }
  throw mustBe("a transaction", "wire bytes (a Uint8Array), or a transaction of web3.js or Kit", input);
}
