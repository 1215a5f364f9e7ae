// The instructions of Token-2022's extensions, but for the confidential ones.

import type * as client from "@solana-program/token-2022";
import { Address } from "#bindings";
import { decimalText, tokenAmount } from "../../tokens.js";
import { present, uncapitalize } from "../codecs.js";
import { accountStateName } from "../token-names.js";
import type { AccountList } from "./account-list.js";
import type { Printed, Printers } from "./parser.js";

/** These print the fields of their data that are set, under the client's names. */
const initializes =
  (type: string) =>
  (a: AccountList, data: object): Printed => [type, a.take("mint"), present(data)];
const updates =
  (type: string) =>
  (a: AccountList, data: object): Printed => [type, a.signed("mint authority"), present(data)];

export const extensionPrinters = {
  InitializeImmutableOwner: (a) => ["initializeImmutableOwner", a.take("account")],
  InitializeNonTransferableMint: initializes("initializeNonTransferableMint"),
  InitializePermanentDelegate: initializes("initializePermanentDelegate"),
  InitializePermissionedBurn: initializes("initializePermissionedBurnConfig"),
  InitializeMintCloseAuthority: (a, { closeAuthority }) => [
    "initializeMintCloseAuthority",
    a.take("mint"),
    { newAuthority: closeAuthority },
  ],

  InitializeTransferFeeConfig: initializes("initializeTransferFeeConfig"),
  SetTransferFee: (a, data) => [
    "setTransferFee",
    a.take("mint"),
    a.authority("transferFeeConfigAuthority", "multisigtransferFeeConfigAuthority"),
    data,
  ],
  TransferCheckedWithFee: (a, { amount, fee, decimals }) => [
    "transferCheckedWithFee",
    a.signed("source mint destination authority"),
    { tokenAmount: tokenAmount(amount, decimals), feeAmount: tokenAmount(fee, decimals) },
  ],
  WithdrawWithheldTokensFromMint: (a) => [
    "withdrawWithheldTokensFromMint",
    a.signed("mint feeRecipient withdrawWithheldAuthority"),
  ],
  WithdrawWithheldTokensFromAccounts: (a, { numTokenAccounts }) => [
    "withdrawWithheldTokensFromAccounts",
    { sourceAccounts: a.last(numTokenAccounts) },
    a.signed("mint feeRecipient withdrawWithheldAuthority"),
  ],
  HarvestWithheldTokensToMint: (a) => [
    "harvestWithheldTokensToMint",
    a.take("mint"),
    { sourceAccounts: a.rest() },
  ],

  InitializeDefaultAccountState: (a, { state }) => [
    "initializeDefaultAccountState",
    a.take("mint"),
    { accountState: accountStateName(state) },
  ],
  UpdateDefaultAccountState: (a, { state }) => [
    "updateDefaultAccountState",
    a.signed("mint freezeAuthority"),
    { accountState: accountStateName(state) },
  ],

  EnableMemoTransfers: (a) => ["enableRequiredMemoTransfers", a.signed("account owner")],
  DisableMemoTransfers: (a) => ["disableRequiredMemoTransfers", a.signed("account owner")],
  EnableCpiGuard: (a) => ["enableCpiGuard", a.signed("account owner")],
  DisableCpiGuard: (a) => ["disableCpiGuard", a.signed("account owner")],

  InitializeInterestBearingMint: (a, data) => ["initializeInterestBearingConfig", a.take("mint"), data],
  UpdateRateInterestBearingMint: (a, { rate }) => [
    "updateInterestBearingConfigRate",
    a.signed("mint rateAuthority"),
    { newRate: rate },
  ],
  InitializeScaledUiAmountMint: (a, { authority, multiplier }) => [
    "initializeScaledUiAmountConfig",
    a.take("mint"),
    { authority, multiplier: decimalText(multiplier) },
  ],
  UpdateMultiplierScaledUiMint: (a, { multiplier, effectiveTimestamp }) => [
    "updateMultiplier",
    a.signed("mint authority"),
    { newMultiplier: decimalText(multiplier), newMultiplierTimestamp: effectiveTimestamp },
  ],

  InitializePausableConfig: (a, { authority }) => [
    "initializePausableConfig",
    a.take("mint"),
    { authority: authority ?? Address.SYSTEM_PROGRAM },
  ],
  Pause: updates("pause"),
  Resume: updates("resume"),

  InitializeTransferHook: initializes("initializeTransferHook"),
  UpdateTransferHook: updates("updateTransferHook"),
  InitializeMetadataPointer: initializes("initializeMetadataPointer"),
  UpdateMetadataPointer: updates("updateMetadataPointer"),
  InitializeGroupPointer: initializes("initializeGroupPointer"),
  UpdateGroupPointer: updates("updateGroupPointer"),
  InitializeGroupMemberPointer: initializes("initializeGroupMemberPointer"),
  UpdateGroupMemberPointer: updates("updateGroupMemberPointer"),

  InitializeTokenMetadata: (a, data) => [
    "initializeTokenMetadata",
    a.take("metadata updateAuthority mint mintAuthority"),
    data,
  ],
  UpdateTokenMetadataField: (a, { field, value }) => [
    "updateTokenMetadataField",
    a.take("metadata updateAuthority"),
    { field: field.__kind === "Key" ? field.fields[0] : uncapitalize(field.__kind), value },
  ],
  RemoveTokenMetadataKey: (a, data) => ["removeTokenMetadataKey", a.take("metadata updateAuthority"), data],
  UpdateTokenMetadataUpdateAuthority: (a, { newUpdateAuthority }) => [
    "updateTokenMetadataAuthority",
    a.take("metadata updateAuthority"),
    { newAuthority: newUpdateAuthority },
  ],
  EmitTokenMetadata: (a, data) => ["emitTokenMetadata", a.take("metadata"), present(data)],

  InitializeTokenGroup: (a, data) => ["initializeTokenGroup", a.take("group mint mintAuthority"), data],
  UpdateTokenGroupMaxSize: (a, data) => ["updateTokenGroupMaxSize", a.take("group updateAuthority"), data],
  UpdateTokenGroupUpdateAuthority: (a, { newUpdateAuthority }) => [
    "updateTokenGroupAuthority",
    a.take("group updateAuthority"),
    { newAuthority: newUpdateAuthority },
  ],
  InitializeTokenGroupMember: (a) => [
    "initializeTokenGroupMember",
    a.take("member memberMint memberMintAuthority group groupUpdateAuthority"),
  ],
} satisfies Partial<Printers<typeof client, keyof typeof client.Token2022Instruction>>;
