// Agave's names for Token-2022's enums, where they differ from the client's by more than the first letter.

import { AccountState, ExtensionType } from "@solana-program/token-2022";
import { uncapitalize } from "./codecs.js";

const EXTENSION_TYPES: Partial<Record<ExtensionType, string>> = {
  [ExtensionType.ConfidentialTransferFee]: "confidentialTransferFeeConfig",
  [ExtensionType.ScaledUiAmountConfig]: "scaledUiAmount",
  [ExtensionType.PausableConfig]: "pausable",
};

export const extensionTypeName = (type: ExtensionType): string =>
  EXTENSION_TYPES[type] ?? uncapitalize(ExtensionType[type]);

export const accountStateName = (state: AccountState): string => uncapitalize(AccountState[state]);
