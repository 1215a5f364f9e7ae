import { setImmediate } from "node:timers/promises";
import { type Account, Address, codedError, encodeBase58, KEY_SIZE } from "#bindings";
import { Field, isObject, readAccount } from "#ledger";
import { RpcCallError, type RpcClient } from "#tpu";

/** Addresses and their accounts; null where the cluster has none. */
export type Fetched = [address: string, account: Account | null][];

/** The most that `getMultipleAccounts` takes. */
const ACCOUNTS_PER_CALL = 100;
/** Program data runs to 10 MiB each. */
const PROGRAMS_PER_CALL = 4;

const UpgradeableProgram = { TYPE: 2, PROGRAM_DATA: 4 };

interface Reply {
  context: { slot: number };
  value: unknown[];
}

function programDataOf(account: Account | null): string | undefined {
  if (account?.owner !== Address.UPGRADEABLE_LOADER) return undefined;
  const { TYPE, PROGRAM_DATA } = UpgradeableProgram;
  const { data } = account;
  if (data[0] !== TYPE || data.length < PROGRAM_DATA + KEY_SIZE) return undefined;
  return encodeBase58(data, PROGRAM_DATA, KEY_SIZE);
}

/** Joins the addresses that are asked for in one turn of the event loop into calls of up to `size`. */
class Batcher {
  private open: { addresses: string[]; accounts: Promise<(Account | null)[]> } | undefined = undefined;

  constructor(
    private readonly size: number,
    private readonly call: (addresses: string[]) => Promise<(Account | null)[]>,
  ) {}

  async get(address: string): Promise<Account | null> {
    if (this.open === undefined || this.open.addresses.length === this.size) {
      const addresses: string[] = [];
      const accounts = setImmediate().then(() => {
        if (this.open?.addresses === addresses) this.open = undefined;
        return this.call(addresses);
      });
      this.open = { addresses, accounts };
    }
    const index = this.open.addresses.push(address) - 1;
    return (await this.open.accounts)[index];
  }
}

/** Reads a cluster's confirmed accounts, in batches. A call that fails, or a malformed reply, rejects. */
export class ClusterAccounts {
  /** The slot of the first reply. No later reply may be older, as it could lack an account that exists. */
  firstSlot: number | undefined = undefined;
  private readonly accounts = new Batcher(ACCOUNTS_PER_CALL, (addresses) => this.call(addresses));
  private readonly programs = new Batcher(PROGRAMS_PER_CALL, (addresses) => this.call(addresses));

  constructor(readonly rpc: RpcClient) {}

  /** The account, after its program data if it is an upgradeable program. */
  async get(address: string): Promise<Fetched> {
    const account = await this.accounts.get(address);
    const programData = programDataOf(account);
    if (programData === undefined) return [[address, account]];
    return [
      [programData, await this.programs.get(programData)],
      [address, account],
    ];
  }

  async getAll(addresses: Iterable<string>): Promise<Map<string, Account | null>> {
    const fetched = await Promise.all([...new Set(addresses)].map((address) => this.get(address)));
    return new Map(fetched.flat());
  }

  private async call(addresses: string[]): Promise<(Account | null)[]> {
    const isReply = (reply: unknown): reply is Reply =>
      isObject(reply) &&
      isObject(reply.context) &&
      Number.isSafeInteger(reply.context.slot) &&
      Array.isArray(reply.value) &&
      reply.value.length === addresses.length;
    const config = { encoding: "base64", commitment: "confirmed", minContextSlot: this.firstSlot };
    try {
      const { context, value } = await this.rpc.call("getMultipleAccounts", [addresses, config], isReply);
      this.firstSlot ??= context.slot;
      return value.map((account, index) => (account === null ? null : this.read(account, addresses[index])));
    } catch (error) {
      const isTooLarge = error instanceof RpcCallError && error.failure.cause === "tooLarge";
      if (!isTooLarge || addresses.length === 1) throw error;
      const half = Math.ceil(addresses.length / 2);
      const halves = [addresses.slice(0, half), addresses.slice(half)];
      return (await Promise.all(halves.map((part) => this.call(part)))).flat();
    }
  }

  private read(value: unknown, address: string): Account {
    try {
      const field = new Field(value);
      const account = readAccount(field);
      const space = field.get("space").optional?.integer() ?? account.data.length;
      if (space !== account.data.length || !field.get("data").present)
        throw field.get("data").fault("is incomplete");
      return account;
    } catch (error) {
      const problem = `the account ${address} is malformed: ${(error as Error).message}`;
      throw codedError("ERR_RPC_FAILED", `getMultipleAccounts at ${this.rpc.origin}: ${problem}`);
    }
  }
}
