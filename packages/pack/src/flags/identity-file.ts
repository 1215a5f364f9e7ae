import { InputError, readKeypairFile } from "#ledger";
import { createCredentials } from "#tpu";

/** The secret key in a `solana-keygen` file, after checking that its public half matches. */
export async function readIdentityFile(file: string): Promise<Uint8Array> {
  const secretKey = await readKeypairFile(file);
  try {
    createCredentials(secretKey);
  } catch (error) {
    throw new InputError((error as Error).message, { file, line: 0 });
  }
  return secretKey;
}
