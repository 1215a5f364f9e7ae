// Token-2022's confidential instructions. Each proof is in another instruction, at an offset from this one, or if that
// offset is 0 in an account.

import type * as client from "@solana-program/token-2022";
import { elGamal, present } from "../codecs.js";
import type { AccountList } from "./account-list.js";
import type { Printed, Printers } from "./parser.js";

const OFFSET = "InstructionOffset";

/**
 * The data without the auditor's ciphertexts, and the accounts for its proofs: the Instructions sysvar if any offset is
 * used, then one for each proof that has none.
 *
 * @param reserved how many accounts at the end are not for proofs
 */
function withProofs(a: AccountList, data: object, reserved = 1): object {
  const fields = Object.entries(data).filter(([name]) => !name.includes("AuditorCiphertext"));
  const offsets = fields.filter(([name]) => name.endsWith(OFFSET));
  const names = offsets.flatMap(([name, at]) =>
    at === 0 ? name.replace(OFFSET, "ContextStateAccount") : [],
  );
  if (names.length < offsets.length) names.unshift("instructionsSysvar");
  const accounts = names.map((name) => (a.left > reserved ? a.take(name) : {}));
  return Object.assign(Object.fromEntries(fields), ...accounts);
}

/** An instruction whose accounts are `names`, then at least `proofAccounts` for proofs, then an authority. */
const proves =
  (type: string, names: string, proofAccounts: number, authority = "owner") =>
  (a: AccountList, data: object): Printed => [
    type,
    a.take(names),
    withProofs(a.require(proofAccounts + 1), data),
    a.authority(authority),
  ];

const byOwner =
  (type: string, names = "account") =>
  (a: AccountList, data: object): Printed => [type, a.signed(`${names} owner`), data];

const withdrawsFees = (type: string): ReturnType<typeof proves> =>
  proves(type, "mint feeRecipient", 1, "withdrawWithheldAuthority");

export const confidentialPrinters = {
  InitializeConfidentialTransferMint: (a, { authority, autoApproveNewAccounts, auditorElgamalPubkey }) => [
    "initializeConfidentialTransferMint",
    a.take("mint"),
    present({ authority }),
    { autoApproveNewAccounts, auditorElGamalPubkey: elGamal(auditorElgamalPubkey) },
  ],
  UpdateConfidentialTransferMint: (a, { autoApproveNewAccounts, auditorElgamalPubkey }) => [
    "updateConfidentialTransferMint",
    a.take("mint confidentialTransferMintAuthority"),
    { autoApproveNewAccounts, auditorElGamalPubkey: elGamal(auditorElgamalPubkey) },
  ],
  ConfigureConfidentialTransferAccount: proves("configureConfidentialTransferAccount", "account mint", 1),
  ConfigureConfidentialTransferAccountWithRegistry: (a) => [
    "configureConfidentialAccountWithRegistry",
    a.take("account mint registry"),
  ],
  ApproveConfidentialTransferAccount: (a) => [
    "approveConfidentialTransferAccount",
    a.take("account mint confidentialTransferAuditorAuthority"),
  ],
  EmptyConfidentialTransferAccount: proves("emptyConfidentialTransferAccount", "account", 1),
  ConfidentialDeposit: byOwner("depositConfidentialTransfer", "account mint"),
  ConfidentialWithdraw: proves("withdrawConfidentialTransfer", "account mint", 1),
  ConfidentialTransfer: proves("confidentialTransfer", "source mint destination", 0),
  ConfidentialTransferWithFee: proves("confidentialTransferWithFee", "source mint destination", 0),
  ApplyConfidentialPendingBalance: byOwner("applyPendingConfidentialTransferBalance"),
  EnableConfidentialCredits: byOwner("enableConfidentialTransferConfidentialCredits"),
  DisableConfidentialCredits: byOwner("disableConfidentialTransferConfidentialCredits"),
  EnableNonConfidentialCredits: byOwner("enableConfidentialTransferNonConfidentialCredits"),
  DisableNonConfidentialCredits: byOwner("disableConfidentialTransferNonConfidentialCredits"),

  InitializeConfidentialTransferFee: (a, { authority, withdrawWithheldAuthorityElGamalPubkey: key }) => [
    "initializeConfidentialTransferFeeConfig",
    a.take("mint"),
    present({ authority }),
    { withdrawWithheldAuthorityElGamalPubkey: elGamal(key) },
  ],
  WithdrawWithheldTokensFromMintForConfidentialTransferFee: withdrawsFees(
    "withdrawWithheldConfidentialTransferTokensFromMint",
  ),
  WithdrawWithheldTokensFromAccountsForConfidentialTransferFee: (a, { numTokenAccounts, ...data }) =>
    withdrawsFees("withdrawWithheldConfidentialTransferTokensFromAccounts")(a, {
      ...data,
      sourceAccounts: a.last(numTokenAccounts),
    }),
  HarvestWithheldTokensToMintForConfidentialTransferFee: (a) => [
    "harvestWithheldConfidentialTransferTokensToMint",
    a.take("mint"),
    { sourceAccounts: a.rest() },
  ],
  EnableHarvestToMint: byOwner("enableConfidentialTransferFeeHarvestToMint"),
  DisableHarvestToMint: byOwner("disableConfidentialTransferFeeHarvestToMint"),

  InitializeConfidentialMintBurn: (a, { supplyElgamalPubkey, decryptableSupply }) => [
    "initializeConfidentialMintBurnMint",
    a.take("mint"),
    { supplyElGamalPubkey: elGamal(supplyElgamalPubkey), decryptableSupply },
  ],
  UpdateConfidentialMintBurnDecryptableSupply: byOwner("updateConfidentialMintBurnDecryptableSupply", "mint"),
  RotateSupplyElgamalPubkey: (a, { newSupplyElgamalPubkey: key, proofInstructionOffset }) =>
    proves(
      "rotateConfidentialMintBurnSupplyElGamalPubkey",
      "mint",
      1,
    )(a, { newSupplyElGamalPubkey: elGamal(key), proofInstructionOffset }),
  ConfidentialMint: proves("confidentialMint", "destination mint", 0),
  ConfidentialBurn: proves("confidentialBurn", "destination mint", 0),
  PermissionedConfidentialBurn: (a, data) => [
    "permissionedConfidentialBurn",
    a.require(4).take("account mint"),
    withProofs(a, data, 2),
    a.signed("permissionedBurnAuthority authority"),
  ],
  ApplyConfidentialPendingBurn: byOwner("applyPendingBurn", "mint"),
} satisfies Partial<Printers<typeof client, keyof typeof client.Token2022Instruction>>;
