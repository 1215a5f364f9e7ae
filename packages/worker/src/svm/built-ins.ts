import { Address, encodeBase58, readU32, sameKey } from "#bindings";
import { CONFIG_PROGRAM, FEATURE_PROGRAM } from "../bank/addresses.js";
import type { Genesis } from "../bank/genesis.js";
import type { LiteSvm, NativeAccount } from "../litesvm/binding.js";
import { type BuiltInAccount, fromNative } from "./built-in-account.js";
import { BUILT_IN_ADDRESSES, knownFeatures } from "./built-in-addresses.js";
import { createChainSvm } from "./chain-svm.js";

/** The System program is left out: it owns only LiteSVM's faucet, which is not part of the chain. */
const OWNERS = [
  ...[Address.NATIVE_LOADER, Address.LOADER_V1, Address.LOADER_V2, Address.UPGRADEABLE_LOADER],
  ...[Address.SYSVAR_OWNER, Address.TOKEN_PROGRAM, CONFIG_PROGRAM, FEATURE_PROGRAM],
];

/** Two words of a key, as a small integer. Sysvars share their first bytes, and native programs their last. */
const bucketOf = (bytes: Uint8Array, offset: number): number =>
  (readU32(bytes, offset) ^ readU32(bytes, offset + 8)) >> 2;

/** One address at which something is built in. */
export class BuiltIn {
  private text: string | undefined = undefined;
  private read: BuiltInAccount | undefined = undefined;

  constructor(
    readonly key: Uint8Array,
    readonly owner: string,
    private readonly source: NativeAccount,
  ) {}

  get address(): string {
    this.text ??= encodeBase58(this.key);
    return this.text;
  }

  /** As it is at the chain's start. */
  get account(): BuiltInAccount {
    this.read ??= fromNative(this.source);
    return this.read;
  }
}

/** What is built in on a chain. The programs are LiteSVM's, so it is read once from a new instance. */
export class BuiltIns {
  private readonly buckets = new Map<number, BuiltIn[]>();
  private unused: LiteSvm | undefined;

  constructor(private readonly genesis: Genesis) {
    const svm = createChainSvm(genesis);
    for (const key of knownFeatures()) this.add(svm, key, FEATURE_PROGRAM);
    for (const key of BUILT_IN_ADDRESSES) this.add(svm, key);
    this.unused = svm;
  }

  find(bytes: Uint8Array, offset: number): BuiltIn | undefined {
    const bucket = this.buckets.get(bucketOf(bytes, offset));
    if (bucket === undefined) return undefined;
    for (const builtIn of bucket) if (sameKey(builtIn.key, 0, bytes, offset)) return builtIn;
    return undefined;
  }

  /** Those that `owner` owns, in ascending order of their bytes; or all, by owner. */
  addresses(owner?: string): string[] {
    if (owner === undefined) return OWNERS.flatMap((each) => this.addresses(each));
    const owned = [...this.buckets.values()].flat().filter((builtIn) => builtIn.owner === owner);
    return owned.sort((left, right) => Buffer.compare(left.key, right.key)).map(({ address }) => address);
  }

  /** A LiteSVM that holds just these accounts. */
  createInstance(): LiteSvm {
    const svm = this.unused ?? createChainSvm(this.genesis);
    this.unused = undefined;
    return svm;
  }

  private add(svm: LiteSvm, key: Uint8Array, owner?: string): void {
    const source = svm.getAccount(key);
    if (source === null) return;
    const builtIn = new BuiltIn(key, owner ?? encodeBase58(source.owner()), source);
    const bucket = bucketOf(key, 0);
    this.buckets.set(bucket, [...(this.buckets.get(bucket) ?? []), builtIn]);
  }
}
