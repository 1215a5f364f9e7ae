import { createHash, randomInt } from "node:crypto";
import {
  type Account,
  decodeBase58,
  MAX_COMPUTE_UNIT_LIMIT,
  setUnitLimit,
  signTransaction,
  transfer,
} from "#bindings";
import { completeAccount, type Ed25519, type Keypair } from "#worker";

/**
 * The key is the same everywhere, so that a restart needs no secret. It protects nothing: anyone may ask for an
 * airdrop.
 */
export const FAUCET_SEED = createHash("sha256").update("ringpack faucet").digest();
/** The public key of that seed. */
export const FAUCET_ADDRESS = "GGQPNNY6VQ1WAeDnv9h9XuGLRj7fqNUa5JisUjxD5Ydv";
/** A billion SOL. */
const LAMPORTS = 10n ** 18n;
const MIN_UNIT_LIMIT = 1000;
const UNIT_LIMITS = MAX_COMPUTE_UNIT_LIMIT / 100;
const REQUESTS_REMEMBERED = 16_384;

/** A funded wallet that signs airdrops, which are then transactions like any other. */
export class Faucet {
  readonly address = FAUCET_ADDRESS;
  readonly startingAccount: Account = completeAccount({ lamports: LAMPORTS });
  private readonly keypair: Keypair;
  /** Oldest first. */
  private readonly requests = new Set<string>();
  private repeats = randomInt(UNIT_LIMITS);

  constructor(private readonly ed25519: Ed25519) {
    this.keypair = ed25519.keypair(FAUCET_SEED);
  }

  /**
   * A single transfer, as from Agave's faucet. A repeat on the same blockhash, which Agave would drop as a duplicate,
   * also sets a compute unit limit of its own.
   */
  sign(recipient: string, lamports: bigint, blockhash: string): Uint8Array {
    const { keypair } = this;
    const to = recipient === this.address ? keypair.publicKey : decodeBase58(recipient);
    const instructions = [transfer(keypair.publicKey, to, lamports)];
    const request = `${recipient} ${lamports} ${blockhash}`;
    if (this.requests.has(request))
      instructions.push(setUnitLimit(MIN_UNIT_LIMIT + (this.repeats++ % UNIT_LIMITS)));
    this.requests.add(request);
    if (this.requests.size > REQUESTS_REMEMBERED)
      this.requests.delete(this.requests.values().next().value as string);
    return signTransaction({ signers: [keypair], instructions }, decodeBase58(blockhash), this.ed25519);
  }
}
