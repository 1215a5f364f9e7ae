// A signed ledger of Token and Token-2022 transactions of nine kinds. As in `pack generate`, order changes no outcome.

import { type Account, Address, type Instruction, type Key, setUnitLimit, setUnitPrice } from "#bindings";
import { formatRecord } from "#ledger";
import {
  AccountSet,
  createAssociatedAccount,
  type Kind,
  ledgerRecords,
  Random,
  tokenAccount,
  transferTokens,
} from "#pack";
import { type Keypair, loadCurveTest, loadEd25519 } from "#worker";

const WALLETS = 2500;
/** Minting and burning write a mint that its `TransferChecked`s read, so fewer mints would mean more contention. */
const MINTS = 8;
/** Of each round, one transaction fails and one closes an account. */
export const TOKEN_ROUND = 20;
const UNITS = 30_000;
const CREATION_UNITS = 100_000;
/** More than the transactions that share a blockhash, so adding `amount` to a multiple of it keeps prices distinct. */
const PRICE_STEP = 100_000;

const Tag = { TRANSFER: 3, APPROVE: 4, REVOKE: 5, MINT_TO: 7, BURN: 8, CLOSE_ACCOUNT: 9 } as const;

/** Wallet `n` is the authority of mint `n`, and there is an empty token account for each closure. */
class TokenAccountSet extends AccountSet {
  closures = 0;

  emptyAccount(index: number) {
    const address = this.random.derive(`empty account ${index}`);
    return { address, mint: this.mints[index % MINTS], owner: this.wallets[index % this.wallets.length] };
  }

  override *accounts(): Generator<[Key, Account]> {
    for (const [address, account] of super.accounts()) {
      const mint = this.mints.findIndex((each) => each.address === address);
      // A mint starts with its optional authority.
      if (mint >= 0) account.data.set([1, 0, 0, 0, ...this.wallets[mint].publicKey]);
      yield [address, account];
    }
    for (let index = 0; index < this.closures; index++) {
      const { address, mint, owner } = this.emptyAccount(index);
      yield [address, tokenAccount(mint, owner.publicKey, 0n)];
    }
  }
}

/** A token instruction whose accounts are all writable, but for those of `readonly`, which come last. */
function call(program: Key, tag: number, writable: Key[], readonly: Key[], amount?: number): Instruction {
  const data = Buffer.alloc(amount === undefined ? 1 : 9);
  data[0] = tag;
  if (amount !== undefined) data.writeBigUInt64LE(BigInt(amount), 1);
  return { program, accounts: [...writable, ...readonly], writable, data };
}

/** A mint, a wallet with its account of that mint, and another wallet's account. */
function draw({ random, wallets, mints }: AccountSet, amount: number) {
  const [mintIndex, from] = [random.below(MINTS), random.below(wallets.length)];
  const to = (from + 1 + random.below(wallets.length - 1)) % wallets.length;
  const mint = mints[mintIndex];
  return {
    amount,
    mint,
    program: mint.program,
    authority: wallets[mintIndex],
    wallet: wallets[from],
    owner: wallets[from].publicKey,
    source: mint.tokenAccounts[from],
    recipient: wallets[to].publicKey,
    destination: mint.tokenAccounts[to],
  };
}

type Drafter = (drawn: ReturnType<typeof draw>) => [signer: Keypair, ...instructions: Instruction[]];

function times(count: number, drafter: Drafter, units = UNITS): Kind[] {
  return new Array<Kind>(count).fill((accountSet, amount) => {
    const [signer, ...instructions] = drafter(draw(accountSet, amount));
    const price = PRICE_STEP * accountSet.random.below(20) + amount;
    return { signers: [signer], instructions: [setUnitLimit(units), setUnitPrice(price), ...instructions] };
  });
}

function kindsIn(accountSet: TokenAccountSet): Kind[] {
  let closed = 0;
  const transferChecked: Drafter = ({ wallet, mint, source, destination, owner, amount }) => [
    wallet,
    transferTokens(mint, source, destination, owner, amount),
  ];
  const overdraft: Drafter = (drawn) => transferChecked({ ...drawn, amount: Number.MAX_SAFE_INTEGER });
  const transfer: Drafter = ({ wallet, program, source, destination, owner, amount }) => [
    wallet,
    call(program, Tag.TRANSFER, [source, destination], [owner], amount),
  ];
  const mintTo: Drafter = ({ authority, program, mint, destination, amount }) => [
    authority,
    call(program, Tag.MINT_TO, [mint.address, destination], [authority.publicKey], amount),
  ];
  const burn: Drafter = ({ wallet, program, source, mint, owner, amount }) => [
    wallet,
    call(program, Tag.BURN, [source, mint.address], [owner], amount),
  ];
  const approve: Drafter = ({ wallet, program, source, recipient, owner, amount }) => [
    wallet,
    call(program, Tag.APPROVE, [source], [recipient, owner], amount),
  ];
  const revoke: Drafter = ({ wallet, program, source, owner }) => [
    wallet,
    call(program, Tag.REVOKE, [source], [owner]),
  ];
  const create: Drafter = (drawn) => {
    const { owner, account } = accountSet.takeNewOwner(drawn.mint);
    const [signer, payment] = transferChecked({ ...drawn, destination: account });
    return [signer, createAssociatedAccount(drawn.mint, drawn.owner, account, owner), payment];
  };
  const close: Drafter = () => {
    const { address, mint, owner } = accountSet.emptyAccount(closed++);
    return [owner, call(mint.program, Tag.CLOSE_ACCOUNT, [address, owner.publicKey], [owner.publicKey])];
  };
  return [
    ...times(7, transferChecked),
    ...times(2, transfer),
    ...times(3, mintTo),
    ...times(2, burn),
    ...times(2, approve),
    ...times(1, revoke),
    ...times(1, create, CREATION_UNITS),
    ...times(1, close),
    ...times(1, overdraft),
  ];
}

/** The ledger's text. Half of the mints belong to each token program. */
export async function tokenLedger(transactions: number): Promise<string> {
  const tokenPrograms = Array.from({ length: MINTS }, (_, mint) =>
    mint % 2 === 0 ? Address.TOKEN_PROGRAM : Address.TOKEN_2022_PROGRAM,
  );
  const wallets = Math.min(Math.max(transactions, MINTS), WALLETS);
  const needs = { transactions, wallets, tokenPrograms, lookupTables: false, nonces: 0, amm: false };
  const ed25519 = await loadEd25519();
  const accountSet = new TokenAccountSet(needs, new Random("tokens"), ed25519, await loadCurveTest());
  accountSet.closures = Math.ceil(transactions / TOKEN_ROUND);
  const records = ledgerRecords(kindsIn(accountSet), transactions, accountSet, ed25519);
  return Array.from(records, formatRecord).join("");
}
