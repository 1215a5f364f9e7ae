import * as client from "@solana-program/system";
import { clientParser, type Printers } from "./parser.js";

const printers: Printers<typeof client, keyof typeof client.SystemInstruction> = {
  CreateAccount: (a, { programAddress: owner, ...data }) => [
    "createAccount",
    a.take("source newAccount"),
    { ...data, owner },
  ],
  CreateAccountWithSeed: (a, { programAddress: owner, amount: lamports, ...data }) => [
    "createAccountWithSeed",
    a.take("source newAccount"),
    { ...data, lamports, owner },
  ],
  CreateAccountAllowPrefund: (a, { programAddress: owner, lamports, space }) => [
    "createAccountAllowPrefund",
    a.take("newAccount"),
    lamports > 0n ? { ...a.take("source"), lamports } : {},
    { space, owner },
  ],
  Assign: (a, { programAddress: owner }) => ["assign", a.take("account"), { owner }],
  AssignWithSeed: (a, { programAddress: owner, ...data }) => [
    "assignWithSeed",
    a.require(2).take("account"),
    { ...data, owner },
  ],
  Allocate: (a, data) => ["allocate", a.take("account"), data],
  AllocateWithSeed: (a, { programAddress: owner, ...data }) => [
    "allocateWithSeed",
    a.require(2).take("account"),
    { ...data, owner },
  ],
  TransferSol: (a, { amount }) => ["transfer", a.take("source destination"), { lamports: amount }],
  TransferSolWithSeed: (a, { amount, fromSeed, fromOwner }) => [
    "transferWithSeed",
    a.take("source sourceBase destination"),
    { lamports: amount, sourceSeed: fromSeed, sourceOwner: fromOwner },
  ],
  InitializeNonceAccount: (a, data) => [
    "initializeNonce",
    a.take("nonceAccount recentBlockhashesSysvar rentSysvar"),
    data,
  ],
  AdvanceNonceAccount: (a) => ["advanceNonce", a.take("nonceAccount recentBlockhashesSysvar nonceAuthority")],
  WithdrawNonceAccount: (a, { withdrawAmount }) => [
    "withdrawFromNonce",
    a.take("nonceAccount destination recentBlockhashesSysvar rentSysvar nonceAuthority"),
    { lamports: withdrawAmount },
  ],
  AuthorizeNonceAccount: (a, { newNonceAuthority }) => [
    "authorizeNonce",
    a.take("nonceAccount nonceAuthority"),
    { newAuthorized: newNonceAuthority },
  ],
  UpgradeNonceAccount: (a) => ["upgradeNonce", a.take("nonceAccount")],
};

export const parseSystem = clientParser(
  client,
  (data) => client.SystemInstruction[client.identifySystemInstruction(data)],
  printers,
);
