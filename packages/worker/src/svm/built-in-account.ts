import type { AccountBody } from "../bank/account-store.js";
import { litesvm, type NativeAccount } from "../litesvm/binding.js";

/** An account that transactions see without its being in the store: a program, a sysvar or a feature gate. */
export interface BuiltInAccount {
  readonly lamports: bigint;
  readonly rentEpoch: bigint;
  readonly body: AccountBody;
}

export function fromNative(account: NativeAccount): BuiltInAccount {
  const body = { data: account.data(), owner: account.owner(), executable: account.executable() };
  return { lamports: account.lamports(), rentEpoch: account.rentEpoch(), body };
}

export const toNative = ({ lamports, rentEpoch, body }: BuiltInAccount): NativeAccount =>
  new litesvm.Account(lamports, body.data, body.owner, body.executable, rentEpoch);
