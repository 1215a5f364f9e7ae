// Token and Token-2022, whose instructions are a superset of Token's.

import { getArrayDecoder } from "@solana/kit";
import * as client from "@solana-program/token-2022";
import { tokenAmount } from "../../tokens.js";
import { present, uncapitalize } from "../codecs.js";
import { extensionTypeName } from "../token-names.js";
import { AccountList } from "./account-list.js";
import { clientParser, type Parser, type Printed, type Printers, toParsed } from "./parser.js";
import { confidentialPrinters } from "./token-confidential.js";
import { extensionPrinters } from "./token-extensions.js";

type Names = Exclude<
  keyof typeof client.Token2022Instruction,
  keyof typeof extensionPrinters | keyof typeof confidentialPrinters | "GetAccountDataSize"
>;

const { AuthorityType, Token2022Instruction } = client;
const extensionTypes = getArrayDecoder(client.getExtensionTypeDecoder(), { size: "remainder" });

const amountOf = ({ amount }: { amount: bigint | null }): object => ({ amount: amount?.toString() });
const checked = (data: { amount: bigint; decimals: number }): object => ({
  tokenAmount: tokenAmount(data.amount, data.decimals),
});

const printers: Printers<typeof client, Names> = {
  InitializeMint: (a, data) => ["initializeMint", a.take("mint rentSysvar"), present(data)],
  InitializeMint2: (a, data) => ["initializeMint2", a.take("mint"), present(data)],
  InitializeAccount: (a) => ["initializeAccount", a.take("account mint owner rentSysvar")],
  InitializeAccount2: (a, data) => ["initializeAccount2", a.take("account mint rentSysvar"), data],
  InitializeAccount3: (a, data) => ["initializeAccount3", a.take("account mint"), data],
  InitializeMultisig: (a, { m }) => [
    "initializeMultisig",
    a.require(3).take("multisig rentSysvar"),
    { signers: a.rest(), m },
  ],
  InitializeMultisig2: (a, { m }) => [
    "initializeMultisig2",
    a.require(2).take("multisig"),
    { signers: a.rest(), m },
  ],
  Transfer: (a, data) => ["transfer", a.signed("source destination authority"), amountOf(data)],
  TransferChecked: (a, data) => [
    "transferChecked",
    a.signed("source mint destination authority"),
    checked(data),
  ],
  Approve: (a, data) => ["approve", a.signed("source delegate owner"), amountOf(data)],
  ApproveChecked: (a, data) => ["approveChecked", a.signed("source mint delegate owner"), checked(data)],
  Revoke: (a) => ["revoke", a.signed("source owner")],
  SetAuthority(a, { authorityType: type, newAuthority }) {
    const isOfAccount = type === AuthorityType.AccountOwner || type === AuthorityType.CloseAccount;
    return [
      "setAuthority",
      a.signed(isOfAccount ? "account authority" : "mint authority"),
      { authorityType: uncapitalize(AuthorityType[type]), newAuthority },
    ];
  },
  MintTo: (a, data) => ["mintTo", a.signed("mint account mintAuthority"), amountOf(data)],
  MintToChecked: (a, data) => ["mintToChecked", a.signed("mint account mintAuthority"), checked(data)],
  Burn: (a, data) => ["burn", a.signed("account mint authority"), amountOf(data)],
  BurnChecked: (a, data) => ["burnChecked", a.signed("account mint authority"), checked(data)],
  PermissionedBurn: (a, data) => [
    "permissionedBurn",
    a.signed("account mint permissionedBurnAuthority authority"),
    amountOf(data),
  ],
  PermissionedBurnChecked: (a, data) => [
    "permissionedBurnChecked",
    a.signed("account mint permissionedBurnAuthority authority"),
    checked(data),
  ],
  CloseAccount: (a) => ["closeAccount", a.signed("account destination owner")],
  FreezeAccount: (a) => ["freezeAccount", a.signed("account mint freezeAuthority")],
  ThawAccount: (a) => ["thawAccount", a.signed("account mint freezeAuthority")],
  SyncNative: (a) => ["syncNative", a.take("account")],
  CreateNativeMint: (a) => ["createNativeMint", a.take("payer nativeMint systemProgram")],
  AmountToUiAmount: (a, data) => ["amountToUiAmount", a.take("mint"), amountOf(data)],
  UiAmountToAmount: (a, data) => ["uiAmountToAmount", a.take("mint"), data],
  WithdrawExcessLamports: (a) => ["withdrawExcessLamports", a.signed("source destination authority")],
  UnwrapLamports: (a, data) => ["unwrapLamports", a.signed("source destination authority"), amountOf(data)],
  Reallocate: (a, { newExtensionTypes }) => [
    "reallocate",
    a.signed("account payer systemProgram owner"),
    { extensionTypes: newExtensionTypes.map(extensionTypeName) },
  ],
  Batch(a, { data: members }) {
    const instructions = members.map(({ numberOfAccounts, instructionData }) => {
      if (instructionData[0] === client.BATCH_DISCRIMINATOR) throw new RangeError("a batch is nested");
      const accounts = new AccountList(a.first(numberOfAccounts));
      return toParsed(parseToken(accounts, instructionData as Uint8Array));
    });
    return ["batch", { instructions }];
  },
};

const allPrinters = { ...printers, ...extensionPrinters, ...confidentialPrinters };
const parseWithClient = clientParser<typeof client, keyof typeof allPrinters>(
  client,
  (data) => Token2022Instruction[client.identifyToken2022Instruction(data)],
  allPrinters,
);

/** The client does not decode this instruction's list of extensions. */
function parseGetAccountDataSize(accounts: AccountList, data: Uint8Array): Printed {
  const names = extensionTypes.decode(data, 1).map(extensionTypeName);
  return ["getAccountDataSize", accounts.take("mint"), names.length > 0 ? { extensionTypes: names } : {}];
}

export const parseToken: Parser = (accounts, data) =>
  data[0] === client.GET_ACCOUNT_DATA_SIZE_DISCRIMINATOR
    ? parseGetAccountDataSize(accounts, data)
    : parseWithClient(accounts, data);
