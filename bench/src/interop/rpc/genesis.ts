// The accounts that both chains start with.
import { address } from "@solana/kit";
import { AddressLookupTableAccount, type PublicKey } from "@solana/web3.js";
import { extension, getMintEncoder } from "@solana-program/token-2022";
import { type Account, Address, decodeBase58, LookupTableLayout } from "#bindings";
import type { StateRecord } from "#ledger";
import { keypairOf, PAYER } from "./session.js";

export const keyOf = (name: string): PublicKey => keypairOf(name).publicKey;

export const TABLE = new AddressLookupTableAccount({
  key: keyOf("table"),
  state: {
    deactivationSlot: 2n ** 64n - 1n,
    lastExtendedSlot: 0,
    lastExtendedSlotStartIndex: 0,
    addresses: [keyOf("shop"), keyOf("onlooker")],
  },
});

function tableData(): Buffer {
  const meta = Buffer.alloc(LookupTableLayout.ADDRESSES);
  meta[LookupTableLayout.TYPE] = 1;
  meta.writeBigUInt64LE(TABLE.state.deactivationSlot, LookupTableLayout.DEACTIVATION_SLOT);
  return Buffer.concat([meta, ...TABLE.state.addresses.map((key) => key.toBytes())]);
}

/** It earned 5% for a year and earns nothing now, so its amounts do not depend on the time. */
function interestMint(): Uint8Array {
  const interest = extension("InterestBearingConfig", {
    rateAuthority: address(Address.SYSTEM_PROGRAM),
    initializationTimestamp: 1_600_000_000,
    preUpdateAverageRate: 500,
    lastUpdateTimestamp: 1_631_536_000,
    currentRate: 0,
  });
  const mint = { mintAuthority: null, freezeAuthority: null, isInitialized: true, extensions: [interest] };
  return Uint8Array.from(getMintEncoder().encode({ ...mint, supply: 123_456_789_012n, decimals: 6 }));
}

function validatorInfo(): Buffer {
  const json = Buffer.from('{"name":"A validator"}');
  const keys = [decodeBase58("Va1idator1nfo111111111111111111111111111111"), Buffer.of(0)];
  return Buffer.concat([Buffer.of(1), ...keys, Buffer.of(json.length, 0, 0, 0, 0, 0, 0, 0), json]);
}

export const accountRecord = (address: string, account: Account): StateRecord => ({
  kind: "account",
  address,
  account,
  file: "the scenario",
  line: 0,
});

const record = (key: PublicKey, owner: string, data: Uint8Array, lamports = 10n ** 9n): StateRecord =>
  accountRecord(String(key), { lamports, owner, data, executable: false, rentEpoch: 2n ** 64n - 1n });

const loaderBuffer = Buffer.concat([
  Buffer.of(1, 0, 0, 0, 1),
  PAYER.publicKey.toBytes(),
  Buffer.from("code"),
]);

export const GENESIS: StateRecord[] = [
  record(PAYER.publicKey, Address.SYSTEM_PROGRAM, Buffer.alloc(0), 10n ** 12n),
  record(keyOf("sampler"), Address.SYSTEM_PROGRAM, Buffer.alloc(0)),
  record(TABLE.key, Address.LOOKUP_TABLE_PROGRAM, tableData()),
  record(keyOf("interest mint"), Address.TOKEN_2022_PROGRAM, interestMint()),
  record(keyOf("validator info"), "Config1111111111111111111111111111111111111", validatorInfo()),
  record(keyOf("buffer"), Address.UPGRADEABLE_LOADER, loaderBuffer),
  record(keyOf("large"), Address.MEMO_PROGRAM, Buffer.alloc(300, 7)),
];
