import { InputError } from "../errors/input-error.js";
import { displayName } from "./input-file.js";
import { readJsonFile } from "./json-file.js";

const KEYPAIR_BYTES = 64;

/** The secret and then the public key of a `solana-keygen` file. No error quotes what the file holds. */
export async function readKeypairFile(path: string): Promise<Uint8Array> {
  const bytes = await readJsonFile(path).catch((error: unknown) => {
    // A fault on a line comes with a piece of that line.
    if (error instanceof InputError && error.place?.line) return undefined;
    throw error;
  });
  if (Array.isArray(bytes) && bytes.length === KEYPAIR_BYTES && bytes.every((byte) => byte === (byte & 0xff)))
    return Uint8Array.from(bytes);
  throw new InputError(
    `a keypair is a JSON array of ${KEYPAIR_BYTES} bytes; make one with \`solana-keygen new -o FILE\``,
    { file: displayName(path), line: 0 },
  );
}
