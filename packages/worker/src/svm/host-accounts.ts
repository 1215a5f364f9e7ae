// What the host needs of the SVM: the accounts that are built in, and turning an ELF file into accounts.

import { type Account, Address, encodeBase58, KEY_SIZE, typeError } from "#bindings";
import { accountOf } from "../bank/accounts.js";
import { decodeAddress } from "../bank/addresses.js";
import type { Bank } from "../bank/bank.js";
import type { Genesis } from "../bank/genesis.js";
import { createLiteSvm, type NativeAccount } from "../litesvm/binding.js";
import { type BuiltInAccount, fromNative } from "./built-in-account.js";
import { BuiltIns } from "./built-ins.js";
import { setRent } from "./chain-svm.js";
import { Sysvars, sysvarSize } from "./sysvars.js";

const publicForm = ({ lamports, rentEpoch, body }: BuiltInAccount): Account =>
  accountOf(lamports, rentEpoch, body);

/** Shows the host's readers the built-in accounts. */
export class BuiltInReader {
  private loaded: BuiltIns | undefined = undefined;

  constructor(private readonly genesis: Genesis) {}

  /** The Clock needs none of them, so they are loaded when first used. */
  get builtIns(): BuiltIns {
    this.loaded ??= new BuiltIns(this.genesis);
    return this.loaded;
  }

  /** @param stored what the bank holds at the address, which is the answer if nothing is built in there */
  getAccount(address: string, bank: Bank, stored: Account | null): Account | null {
    const key = decodeAddress(address);
    const builtIn =
      new Sysvars(bank.state, () => stored?.data, bank.isFrozen).get(address) ??
      this.builtIns.find(key, 0)?.account;
    if (builtIn === undefined) return stored;
    const account = publicForm(builtIn);
    if (account.owner === Address.SYSVAR_OWNER && bank.state.rules.fundsSysvars)
      account.data = new Uint8Array(Buffer.concat([account.data], sysvarSize(key, account.data)));
    return account;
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
  const read = (at: Uint8Array): Account => publicForm(fromNative(svm.getAccount(at) as NativeAccount));
  const program = read(key);
  const dataKey = program.data.subarray(4, 4 + KEY_SIZE);
  return [
    [encodeBase58(dataKey), read(dataKey)],
    [address, program],
  ];
}
