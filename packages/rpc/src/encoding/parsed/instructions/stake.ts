// The Stake program takes its accounts with or without the sysvars that it once needed.

import * as client from "@solana-program/stake";
import { Address } from "#bindings";
import { present, u32 } from "../codecs.js";
import type { AccountList } from "./account-list.js";
import { clientParser, type Parser, type Printers, variant } from "./parser.js";

/** The client has dropped this instruction, which never ran on a public cluster. */
const REDELEGATE = 15;

const rent = (a: AccountList): object => a.takeIfNext(Address.RENT_SYSVAR, "rentSysvar");
const clock = (a: AccountList, others = ""): object =>
  a.takeIfNext(Address.CLOCK_SYSVAR, `clockSysvar ${others}`.trim());
const role = (authorize: client.StakeAuthorize): object => ({
  authorityType: client.StakeAuthorize[authorize],
});

const printers: Printers<typeof client, keyof typeof client.StakeInstruction> = {
  Initialize: (a, { arg0, arg1 }) => [
    "initialize",
    a.take("stakeAccount"),
    rent(a),
    { authorized: arg0, lockup: arg1 },
  ],
  InitializeChecked: (a) => [
    "initializeChecked",
    a.take("stakeAccount"),
    rent(a),
    a.take("staker withdrawer"),
  ],
  Authorize: (a, { arg0, arg1 }) => [
    "authorize",
    a.take("stakeAccount"),
    clock(a),
    a.take("authority"),
    a.optional("custodian"),
    { newAuthority: arg0, ...role(arg1) },
  ],
  AuthorizeChecked: (a, { stakeAuthorize }) => [
    "authorizeChecked",
    a.take("stakeAccount"),
    clock(a),
    a.take("authority newAuthority"),
    a.optional("custodian"),
    role(stakeAuthorize),
  ],
  AuthorizeWithSeed: (a, { newAuthorizedPubkey, stakeAuthorize, ...data }) => [
    "authorizeWithSeed",
    a.take("stakeAccount authorityBase"),
    clock(a),
    a.optional("custodian"),
    { newAuthorized: newAuthorizedPubkey, ...role(stakeAuthorize), ...data },
  ],
  AuthorizeCheckedWithSeed: (a, { stakeAuthorize, ...data }) => [
    "authorizeCheckedWithSeed",
    a.take("stakeAccount authorityBase"),
    clock(a),
    a.take("newAuthorized"),
    a.optional("custodian"),
    { ...role(stakeAuthorize), ...data },
  ],
  DelegateStake: (a) => [
    "delegate",
    a.take("stakeAccount voteAccount"),
    clock(a, "stakeHistorySysvar stakeConfigAccount"),
    a.take("stakeAuthority"),
  ],
  Deactivate: (a) => ["deactivate", a.take("stakeAccount"), clock(a), a.take("stakeAuthority")],
  DeactivateDelinquent: (a) => [
    "deactivateDelinquent",
    a.take("stakeAccount voteAccount referenceVoteAccount"),
  ],
  Split: (a, { args }) => [
    "split",
    a.take("stakeAccount newSplitAccount stakeAuthority"),
    { lamports: args },
  ],
  Merge: (a) => [
    "merge",
    a.take("destination source"),
    clock(a, "stakeHistorySysvar"),
    a.take("stakeAuthority"),
  ],
  Withdraw: (a, { args }) => [
    "withdraw",
    a.take("stakeAccount destination"),
    clock(a, "stakeHistorySysvar"),
    a.take("withdrawAuthority"),
    a.optional("custodian"),
    { lamports: args },
  ],
  MoveStake: (a, { args }) => ["moveStake", a.take("source destination stakeAuthority"), { lamports: args }],
  MoveLamports: (a, { args }) => [
    "moveLamports",
    a.take("source destination stakeAuthority"),
    { lamports: args },
  ],
  SetLockup: (a, data) => ["setLockup", a.take("stakeAccount custodian"), { lockup: present(data) }],
  SetLockupChecked: (a, data) => [
    "setLockupChecked",
    a.take("stakeAccount custodian"),
    { lockup: { ...present(data), ...a.optional("custodian") } },
  ],
  GetMinimumDelegation: () => ["getMinimumDelegation"],
};

const parseCurrent = clientParser(
  client,
  (data) => client.StakeInstruction[client.identifyStakeInstruction(data)],
  printers,
);
const parseRedelegate = variant(
  "redelegate",
  "stakeAccount newStakeAccount voteAccount stakeConfigAccount stakeAuthority",
);

export const parseStake: Parser = (accounts, data) =>
  (u32.decode(data) === REDELEGATE ? parseRedelegate : parseCurrent)(accounts, data);
