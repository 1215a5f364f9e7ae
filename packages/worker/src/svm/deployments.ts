// Which code is at a program's address, and whether it can be called yet.
//
// A transaction locks a program's account but not its program data. That is enough, since whatever changes the code also
// takes the program's write lock.

import { Address, decodeBase58, encodeBase58, KEY_SIZE, KnownProgram, readU32, sameKey } from "#bindings";
import type { AccountBody, AccountEntry } from "../bank/account-store.js";
import { PLAIN_BODY, U64_MAX } from "../bank/accounts.js";
import { viewOf } from "../bank/addresses.js";
import type { BankState } from "../bank/bank-state.js";
import type { WorkerContext } from "../execution/executor.js";
import type { Row, WorkingSet } from "../execution/working-set.js";
import { programDataOffset } from "../litesvm/binding.js";
import type { BuiltInAccount } from "./built-in-account.js";

const ProgramData = { TAG: 3, SLOT: 4, HEADER_BYTES: 45 };
const [LOADER_V1, LOADER_V2] = [Address.LOADER_V1, Address.LOADER_V2].map((address) => decodeBase58(address));
/** Past this many, they are looked up again. */
const MAX_REMEMBERED = 10_000;

/** The committed state of an account that may be a program. Any change to it or its program data makes a new one. */
export interface Deployment {
  readonly key: Uint8Array;
  readonly address: string;
  readonly entry: AccountEntry;
  readonly version: number;
  /** For an upgradeable program. `bytes` is the length of that account's data, or -1 if it does not exist. */
  readonly programData: { key: Uint8Array; entry: AccountEntry; version: number; bytes: number } | undefined;
  /** The length of its ELF file; 0 unless it is an executable account of one of the three loaders of sBPF. */
  readonly elfBytes: number;
  /** The first loader gives its programs their input in a layout of its own. */
  readonly hasFirstLoader: boolean;
  /** Neither of its accounts is in the store. */
  readonly isBuiltIn: boolean;
}

/** The slot in which a program was last deployed, upgraded or extended; -1 if this is not program data. */
function deploymentSlot(data: Uint8Array): number {
  if (data.length < ProgramData.HEADER_BYTES || readU32(data, 0) !== ProgramData.TAG) return -1;
  return Number(viewOf(data).getBigUint64(ProgramData.SLOT, true));
}

export class Deployments {
  private readonly bank: BankState;
  private readonly byEntry = new Map<AccountEntry, Deployment>();

  constructor(
    private readonly context: WorkerContext,
    private readonly builtInAt: (key: Uint8Array) => BuiltInAccount | undefined,
  ) {
    this.bank = context.bank;
  }

  /** That of a row; undefined if the batch has changed the program or its program data. */
  ofRow(row: Row, accounts: WorkingSet): Deployment | undefined {
    const deployment = this.ofEntry(accounts.entries[row]);
    const { programData } = deployment;
    accounts.refresh(row);
    if (accounts.versions[row] !== deployment.version) return undefined;
    const dataRow = programData === undefined ? -1 : accounts.find(programData.entry);
    if (dataRow < 0) return deployment;
    accounts.refresh(dataRow);
    return accounts.versions[dataRow] === programData?.version ? deployment : undefined;
  }

  ofKey(key: Uint8Array): Deployment {
    return this.ofEntry(this.locked(() => this.bank.accounts.intern(viewOf(key), 0)));
  }

  /** A copy of its ELF file; undefined if it has been replaced. */
  readElf(deployment: Deployment): Uint8Array | undefined {
    return this.locked(() => {
      if (!this.isCurrent(deployment)) return undefined;
      const { data } = this.visibleBody((deployment.programData ?? deployment).entry) ?? PLAIN_BODY;
      return new Uint8Array(data.subarray(data.length - deployment.elfBytes));
    });
  }

  /**
   * Whether a transaction of the open slot has deployed, upgraded or extended the program. Program data that was set
   * from outside can name this slot too, as starting programs name slot 0. So the block must also have charged both
   * accounts as written, and the program data must have the rent epoch that a write leaves.
   */
  isJustDeployed(program: Row, accounts: WorkingSet): boolean {
    const { accounts: store, rules, slot } = this.bank;
    if (accounts.costs[program] === 0 || !rules.delaysPrograms) return false;
    const { owner, data } = accounts.body(program);
    const at = programDataOffset(owner, data);
    const entry = at < 0 ? 0 : this.locked(() => store.find(viewOf(data), at));
    if (entry === 0) return false;
    const row = accounts.find(entry);
    if (row < 0) {
      return this.locked(
        () =>
          store.cost(entry) > 0 &&
          store.rentEpoch(entry) === U64_MAX &&
          deploymentSlot(store.data(entry)) === slot,
      );
    }
    accounts.refresh(row);
    return (
      accounts.costs[row] > 0 &&
      accounts.rentEpoch(row) === U64_MAX &&
      deploymentSlot(accounts.body(row).data) === slot
    );
  }

  private ofEntry(entry: AccountEntry): Deployment {
    const known = this.byEntry.get(entry);
    return known !== undefined && this.isCurrent(known) ? known : this.lookUp(entry);
  }

  private isCurrent({ entry, version, programData }: Deployment): boolean {
    const store = this.bank.accounts;
    return (
      store.version(entry) === version &&
      (programData === undefined || store.version(programData.entry) === programData.version)
    );
  }

  private lookUp(entry: AccountEntry): Deployment {
    if (this.byEntry.size === MAX_REMEMBERED) this.byEntry.clear();
    const deployment = this.locked(() => this.read(entry));
    this.byEntry.set(entry, deployment);
    return deployment;
  }

  private read(entry: AccountEntry): Deployment {
    const store = this.bank.accounts;
    const key = store.key(entry).slice();
    const { owner, data, executable } = this.visibleBody(entry) ?? PLAIN_BODY;
    const hasFirstLoader = sameKey(owner, 0, LOADER_V1, 0);
    let elfBytes = hasFirstLoader || sameKey(owner, 0, LOADER_V2, 0) ? data.length : 0;
    let isBuiltIn = !this.isStored(entry);
    let programData: Deployment["programData"];
    const at = programDataOffset(owner, data);
    if (at >= 0) {
      const dataKey = new Uint8Array(data.subarray(at, at + KEY_SIZE));
      const dataEntry = store.intern(viewOf(dataKey), 0);
      const bytes = this.visibleBody(dataEntry)?.data.length ?? -1;
      programData = { key: dataKey, entry: dataEntry, version: store.version(dataEntry), bytes };
      elfBytes = Math.max(0, bytes - ProgramData.HEADER_BYTES);
      isBuiltIn &&= !this.isStored(dataEntry);
    }
    if (!executable) elfBytes = 0;
    const version = store.version(entry);
    return {
      key,
      address: encodeBase58(key),
      entry,
      version,
      programData,
      elfBytes,
      hasFirstLoader,
      isBuiltIn,
    };
  }

  private isStored(entry: AccountEntry): boolean {
    const store = this.bank.accounts;
    return store.exists(entry) && store.keyKind(entry) === KnownProgram.OTHER;
  }

  private visibleBody(entry: AccountEntry): AccountBody | undefined {
    const store = this.bank.accounts;
    return this.isStored(entry) ? store.body(entry) : this.builtInAt(store.key(entry))?.body;
  }

  private locked<T>(work: () => T): T {
    this.context.lockBank();
    const result = work();
    this.bank.heap.unlock();
    return result;
  }
}
