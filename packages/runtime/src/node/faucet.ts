import { createHash, randomInt } from "node:crypto";
import {
  type Account,
  decodeBase58,
  encodeBase58,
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
const SEED = createHash("sha256").update("ringpack faucet").digest();
/** A billion SOL. */
const LAMPORTS = 10n ** 18n;
const MIN_UNIT_LIMIT = 1000;
const UNIT_LIMITS = MAX_COMPUTE_UNIT_LIMIT / 100;

/** A funded wallet that signs airdrops, which are then transactions like any other. */
export class Faucet {
  readonly address: string;
  readonly startingAccount: Account = completeAccount({ lamports: LAMPORTS });
  private readonly keypair: Keypair;
  private signed = randomInt(UNIT_LIMITS);

  constructor(private readonly ed25519: Ed25519) {
    this.keypair = ed25519.keypair(SEED);
    this.address = encodeBase58(this.keypair.publicKey);
  }

  /** Equal requests differ in their compute unit limit, so that none is taken for a duplicate. */
  sign(recipient: string, lamports: bigint, blockhash: string): Uint8Array {
    const { keypair } = this;
    const to = recipient === this.address ? keypair.publicKey : decodeBase58(recipient);
    const instructions = [
      transfer(keypair.publicKey, to, lamports),
      setUnitLimit(MIN_UNIT_LIMIT + (this.signed++ % UNIT_LIMITS)),
    ];
    return signTransaction({ signers: [keypair], instructions }, decodeBase58(blockhash), this.ed25519);
  }
}
