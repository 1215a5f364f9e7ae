// The loaders and the lookup table program have no client for this version of Kit, and the Associated Token Account
// program's instructions are a tag alone.

import { addDecoderSizePrefix } from "@solana/kit";
import { choose, key, restInBase64, struct, u8, u32, u64, vec } from "../codecs.js";
import { bincodeParser, type Parser, variant } from "./parser.js";

const write = struct({ offset: u32, bytes: addDecoderSizePrefix(restInBase64, u64) });

export const parseLoaderV2 = bincodeParser([
  variant("write", "account", write),
  (a) => ["finalize", a.require(2).take("account")],
]);

export const parseUpgradeableLoader = bincodeParser([
  (a) => ["initializeBuffer", a.take("account"), a.optional("authority")],
  variant("write", "account authority", write),
  variant(
    "deployWithMaxDataLen",
    "payerAccount programDataAccount programAccount bufferAccount rentSysvar clockSysvar systemProgram authority",
    struct({ maxDataLen: u64 }),
  ),
  variant(
    "upgrade",
    "programDataAccount programAccount bufferAccount spillAccount rentSysvar clockSysvar authority",
  ),
  (a) => ["setAuthority", a.take("account authority"), a.orNull("newAuthority")],
  (a) => ["close", a.take("account recipient authority"), a.orNull("programAccount")],
  (a, data) => [
    "extendProgram",
    a.take("programDataAccount programAccount"),
    a.orNull("systemProgram"),
    a.orNull("payerAccount"),
    { additionalBytes: u32.decode(data) },
  ],
  variant("setAuthorityChecked", "account authority newAuthority"),
]);

const TABLE = "lookupTableAccount lookupTableAuthority";

export const parseLookupTable = bincodeParser([
  variant(
    "createLookupTable",
    `${TABLE} payerAccount systemProgram`,
    struct({ recentSlot: u64, bumpSeed: u8 }),
  ),
  variant("freezeLookupTable", TABLE),
  (a, data) => [
    "extendLookupTable",
    a.take(TABLE),
    a.optional("payerAccount systemProgram"),
    { newAddresses: vec(key).decode(data) },
  ],
  variant("deactivateLookupTable", TABLE),
  variant("closeLookupTable", `${TABLE} recipient`),
]);

const CREATE = "source account wallet mint systemProgram tokenProgram";
const ASSOCIATED_TOKEN = [
  variant("create", CREATE),
  variant("createIdempotent", CREATE),
  variant("recoverNested", "nestedSource nestedMint destination nestedOwner ownerMint wallet tokenProgram"),
];

export const parseAssociatedToken: Parser = (accounts, data) => {
  if (data.length > 1) throw new RangeError("the instruction has data after its tag");
  return choose(ASSOCIATED_TOKEN, data[0] ?? 0)(accounts, data);
};
