import * as spl from "@solana/spl-token";
import { type Keypair, PublicKey, SystemProgram, TransactionInstruction } from "@solana/web3.js";
import { getInitializeTokenMetadataInstructionDataEncoder } from "@solana-program/token-2022";
import { keyOf } from "./genesis.js";
import { BASE64, CONFIRMED, keypairOf, PAYER, type Session, wireOf } from "./session.js";

const { TOKEN_PROGRAM_ID: TOKEN, TOKEN_2022_PROGRAM_ID: TOKEN_2022, ExtensionType } = spl;
const PARSED = { ...CONFIRMED, encoding: "jsonParsed" };
const owner = PAYER.publicKey;

export const create = (
  account: Keypair,
  space: number,
  programId: PublicKey,
  lamports = 2e7,
): TransactionInstruction =>
  SystemProgram.createAccount({
    fromPubkey: owner,
    newAccountPubkey: account.publicKey,
    lamports,
    space,
    programId,
  });

function holding(
  mint: PublicKey,
  holder: PublicKey,
  program: PublicKey,
): [PublicKey, TransactionInstruction] {
  const address = spl.getAssociatedTokenAddressSync(mint, holder, false, program);
  return [address, spl.createAssociatedTokenAccountInstruction(owner, address, holder, mint, program)];
}

async function askOfMint(session: Session, name: string, mint: PublicKey, account: PublicKey): Promise<void> {
  await session.ask(name, "getMultipleAccounts", [mint, account], PARSED);
  await session.ask(name, "getTokenSupply", mint, CONFIRMED);
  await session.ask(name, "getTokenAccountBalance", account, CONFIRMED);
  await session.ask(name, "getTokenLargestAccounts", mint, CONFIRMED);
  await session.ask(name, "getTokenAccountsByOwner", owner, { mint }, PARSED);
}

async function plainTokens(session: Session): Promise<void> {
  const [mintKeys, multisig] = ["mint", "multisig"].map(keypairOf);
  const mint = mintKeys.publicKey;
  const [[mine, makeMine], [theirs, makeTheirs]] = [owner, keyOf("shop")].map((key) =>
    holding(mint, key, TOKEN),
  );
  const setUp = await session.sign(
    [
      create(mintKeys, spl.MINT_SIZE, TOKEN),
      spl.createInitializeMint2Instruction(mint, 2, owner, null),
      makeMine,
      makeTheirs,
      spl.createMintToInstruction(mint, mine, owner, 1000),
      spl.createApproveInstruction(mine, keyOf("delegate"), owner, 250),
      create(multisig, spl.MULTISIG_SIZE, TOKEN),
      spl.createInitializeMultisigInstruction(multisig.publicKey, [owner, keyOf("shop")], 1),
    ],
    { signers: [mintKeys, multisig] },
  );
  const accounts = { addresses: [mint, mine], encoding: "jsonParsed" };
  const simulation = { ...CONFIRMED, ...BASE64, accounts, innerInstructions: true };
  await session.ask("of a new mint", "simulateTransaction", wireOf(setUp), simulation);
  await session.ask("of a new mint", "getTransaction", await session.land("mint", setUp), PARSED);

  const transfer = await session.sign([spl.createTransferInstruction(mine, theirs, owner, 500)]);
  const ofMine = { ...PARSED, filters: [{ memcmp: { offset: 32, bytes: owner } }] };
  await session.listen(
    {
      "to a token account": [1, "accountSubscribe", mine, PARSED],
      "in base58, too long": [1, "accountSubscribe", mine, { ...CONFIRMED, encoding: "base58" }],
      "to a token program": [1, "programSubscribe", TOKEN, ofMine],
    },
    async () =>
      session.ask(
        "that names no mint",
        "getTransaction",
        await session.land("transfer", transfer),
        CONFIRMED,
      ),
  );
  await askOfMint(session, "plain", mint, mine);
  await session.ask("of a multisig", "getAccountInfo", multisig.publicKey, PARSED);
  await session.ask("", "getTokenAccountsByDelegate", keyOf("delegate"), { programId: TOKEN }, PARSED);
  await session.ask("of tokens", "getProgramAccounts", TOKEN, { ...ofMine, withContext: true });

  for (const [name, address] of Object.entries({ nothing: keyOf("nothing"), wallet: owner, holding: mine })) {
    await session.ask(`of ${name}`, "getTokenSupply", address, CONFIRMED);
    await session.ask(`of ${name}`, "getTokenLargestAccounts", address, CONFIRMED);
    await session.ask(`of ${name}`, "getTokenAccountsByOwner", owner, { mint: address }, CONFIRMED);
  }
  await session.ask("of a mint", "getTokenAccountBalance", mint, CONFIRMED);
  await session.ask("of no program", "getTokenAccountsByOwner", owner, { programId: owner }, CONFIRMED);
  await session.ask("of wrapped SOL", "getTokenAccountsByOwner", owner, { mint: spl.NATIVE_MINT }, CONFIRMED);
}

async function extendedTokens(session: Session): Promise<void> {
  const mintKeys = keypairOf("extended mint");
  const mint = mintKeys.publicKey;
  const [mine, makeMine] = holding(mint, owner, TOKEN_2022);
  const size = spl.getMintLen([
    ExtensionType.MintCloseAuthority,
    ExtensionType.TransferFeeConfig,
    ExtensionType.ScaledUiAmountConfig,
    ExtensionType.MetadataPointer,
    ExtensionType.TransferHook,
  ]);
  const metadata = new TransactionInstruction({
    programId: TOKEN_2022,
    keys: [mint, owner, mint, owner].map((pubkey) => ({
      pubkey,
      isSigner: pubkey === owner,
      isWritable: true,
    })),
    data: Buffer.from(
      getInitializeTokenMetadataInstructionDataEncoder().encode({ name: "Coin", symbol: "C", uri: "" }),
    ),
  });
  const setUp = [
    create(mintKeys, size, TOKEN_2022),
    spl.createInitializeMintCloseAuthorityInstruction(mint, owner, TOKEN_2022),
    spl.createInitializeTransferFeeConfigInstruction(mint, owner, null, 25, 9000n, TOKEN_2022),
    spl.createInitializeScaledUiAmountConfigInstruction(mint, null, 1.37, TOKEN_2022),
    spl.createInitializeMetadataPointerInstruction(mint, null, mint, TOKEN_2022),
    spl.createInitializeTransferHookInstruction(mint, owner, PublicKey.default, TOKEN_2022),
    spl.createInitializeMint2Instruction(mint, 3, owner, owner, TOKEN_2022),
    metadata,
    makeMine,
    spl.createMintToCheckedInstruction(mint, mine, owner, 12_345, 3, [], TOKEN_2022),
  ];
  const made = await session.land("extended mint", await session.sign(setUp, { signers: [mintKeys] }));
  await askOfMint(session, "scaled", mint, mine);
  await session.ask("with interest", "getTokenSupply", keyOf("interest mint"), CONFIRMED);

  const closing = [
    spl.createBurnInstruction(mine, mint, owner, 12_345, [], TOKEN_2022),
    spl.createCloseAccountInstruction(mint, owner, owner, [], TOKEN_2022),
  ];
  const close = await session.sign(closing);
  const accounts = { addresses: [mint, mine], encoding: "jsonParsed" };
  await session.ask("that closes a mint", "simulateTransaction", wireOf(close), {
    ...CONFIRMED,
    ...BASE64,
    accounts,
  });
  await session.ask("that closes a mint", "getTransaction", await session.land("close", close), CONFIRMED);
  await session.ask("of a mint closed since", "getTransaction", made, PARSED);
  await session.ask("without its mint", "getAccountInfo", mine, PARSED);
  await session.ask("without its mint", "getTokenAccountBalance", mine, CONFIRMED);
  await session.ask("without a mint", "getTokenAccountsByOwner", owner, { programId: TOKEN_2022 }, PARSED);
}

export async function askTokens(session: Session): Promise<void> {
  await plainTokens(session);
  await extendedTokens(session);
}
