// What the host needs LiteSVM for: the accounts that are built in, and turning an ELF file into accounts.

import { type Account, Address, encodeBase58, KEY_SIZE, typeError } from "#bindings";
import { accountOf } from "../../bank/accounts.js";
import { CONFIG_PROGRAM, decodeAddress, FEATURE_PROGRAM } from "../../bank/addresses.js";
import type { Bank } from "../../bank/bank.js";
import type { Genesis } from "../../bank/genesis.js";
import { createLiteSvm, type LiteSvm } from "../../litesvm/binding.js";
import { createChainSvm, setRent, sysvarSize } from "./chain-svm.js";
import { Sysvars } from "./sysvars.js";

/** The System program is left out: it owns only LiteSVM's faucet, which is not part of the chain. */
const OWNERS = [
  ...[Address.NATIVE_LOADER, Address.LOADER_V1, Address.LOADER_V2, Address.UPGRADEABLE_LOADER],
  ...[Address.SYSVAR_OWNER, Address.TOKEN_PROGRAM, CONFIG_PROGRAM, FEATURE_PROGRAM],
];

function read(svm: LiteSvm, address: Uint8Array): Account | null {
  const account = svm.getAccount(address);
  if (account === null) return null;
  const body = { data: account.data(), owner: account.owner(), executable: account.executable() };
  return accountOf(account.lamports(), account.rentEpoch(), body);
}

/** The programs and sysvars that transactions see without their being in the store. */
export class BuiltIns {
  private readonly svm: LiteSvm;
  private byOwner: Map<string, string[]> | undefined;

  constructor(genesis: Genesis) {
    this.svm = createChainSvm(genesis);
  }

  /** Those that `owner` owns, in ascending order of their bytes; or all. */
  addresses(owner?: string): string[] {
    const ownedBy = (program: string): string[] =>
      this.svm
        .getProgramAccounts(decodeAddress(program))
        .map(({ address }) => address)
        .sort(Buffer.compare)
        .map((address) => encodeBase58(address));
    this.byOwner ??= new Map(OWNERS.map((program) => [program, ownedBy(program)]));
    return owner === undefined ? [...this.byOwner.values()].flat() : (this.byOwner.get(owner) ?? []);
  }

  /** @param stored what the bank holds at the address, which is the answer if nothing is built in there */
  getAccount(address: string, bank: Bank, stored: Account | null): Account | null {
    const clock = address === Address.CLOCK_SYSVAR ? stored : null;
    const key = decodeAddress(address);
    if (address.startsWith("Sysvar")) {
      const sysvars = new Sysvars(this.svm, bank.state, () => clock?.data);
      sysvars.update();
      sysvars.updateNamed(key, 0, bank.isFrozen ? bank.slot + 1 : bank.slot);
    }
    const account = read(this.svm, key);
    if (account?.owner === Address.SYSVAR_OWNER && bank.state.rules.fundsSysvars)
      account.data = new Uint8Array(Buffer.concat([account.data], sysvarSize(key, account.data)));
    return account ?? stored;
  }
}

/** The program data account and the program account of an upgradeable program that nobody can upgrade. */
export function programAccounts(
  address: string,
  elf: Uint8Array,
  genesis: Genesis,
): [address: string, account: Account][] {
  const key = decodeAddress(address);
  const svm = createLiteSvm();
  setRent(svm, genesis);
  svm.warpToSlot(0n);
  try {
    svm.addProgram(key, elf);
  } catch (cause) {
    throw typeError(
      `program ${address} is not a Solana program (an sBPF ELF file): ${(cause as Error).message}`,
    );
  }
  const program = read(svm, key) as Account;
  const dataKey = program.data.subarray(4, 4 + KEY_SIZE);
  return [
    [encodeBase58(dataKey), read(svm, dataKey) as Account],
    [address, program],
  ];
}
