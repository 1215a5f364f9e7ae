// The accounts and programs that `--account`, `--account-dir`, `--bpf-program` and `--upgradeable-program` name.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { encodeBase58, isAddress, KEY_SIZE } from "#bindings";
import { InputError, type Warn } from "../errors/input-error.js";
import { readProgramFile } from "../format/programs.js";
import type { InputRecord } from "../format/records.js";
import { displayName } from "../text/input-file.js";
import { excerpt } from "../text/json-scanner.js";
import { readKeypairFile } from "../text/keypair-file.js";
import type { SlotRange } from "../traces/read-trace.js";
import { readFile } from "./file-reader.js";
import { filesIn } from "./input-folders.js";

export interface AddressedFile {
  address: string;
  file: string;
}

/** The options of every command that reads files. */
export interface InputOptions {
  /** Account dumps. The address `-` stands for the one in the file. */
  account?: AddressedFile[];
  /** Folders whose `.json` files are account dumps. */
  accountDir?: string[];
  /** Programs. The address may be the path of a keypair file. */
  bpfProgram?: AddressedFile[];
  /** Programs that `authority` can upgrade. It is an address, a keypair file or "none". */
  upgradeableProgram?: (AddressedFile & { authority: string })[];
  anyBlockhash?: boolean;
  /** The part of a banking trace to read. */
  slots?: SlotRange;
}

export const hasAccountOptions = (options: InputOptions): boolean =>
  [options.account, options.accountDir, options.bpfProgram, options.upgradeableProgram].some(
    (list) => list?.length,
  );

/** An address, or that of a keypair file. */
export async function readAddress(flag: string, text: string, usage = "ADDRESS FILE"): Promise<string> {
  if (isAddress(text)) return text;
  try {
    return encodeBase58((await readKeypairFile(text)).subarray(KEY_SIZE));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${flag}: ${excerpt(text)} is neither an address nor a keypair file; write ${flag} ${usage}`,
    );
  }
}

/** `solana-test-validator` looks in tests/fixtures too. */
export function findAccountFile(file: string): string {
  const fixture = join("tests", "fixtures", file);
  return !existsSync(file) && existsSync(fixture) ? fixture : file;
}

async function readAccountFile(path: string, warn: Warn, address?: string): Promise<InputRecord[]> {
  const accounts: InputRecord[] = [];
  for await (const records of readFile(path, warn, address)) {
    for (const record of records) {
      if (record.kind !== "account")
        throw new InputError("expected an account, as `solana account --output json` prints it", record);
      accounts.push(record);
    }
  }
  if (address === undefined || accounts.length === 1) return accounts;
  const place = { file: displayName(path), line: 0 };
  throw new InputError(
    `holds ${accounts.length} accounts for one address; write - as the address to use their own`,
    place,
  );
}

/** In rising precedence: folders, single accounts, programs. */
export async function readOptionRecords(options: InputOptions, warn: Warn): Promise<InputRecord[]> {
  const batches: InputRecord[][] = [];
  for (const folder of options.accountDir ?? []) {
    const files = filesIn(folder).filter((file) => /\.json(\.gz)?$/i.test(file));
    if (files.length === 0) warn(`${folder}: --account-dir found no .json files here`);
    for (const file of files) batches.push(await readAccountFile(file, warn));
  }
  for (const { address, file } of options.account ?? []) {
    batches.push(
      await readAccountFile(
        findAccountFile(file),
        warn,
        address === "-" ? undefined : await readAddress("--account", address),
      ),
    );
  }
  for (const { address, file } of options.bpfProgram ?? []) {
    batches.push([
      {
        kind: "program",
        file,
        line: 0,
        address: await readAddress("--bpf-program", address),
        elf: readProgramFile(file),
      },
    ]);
  }
  for (const { address, file, authority } of options.upgradeableProgram ?? []) {
    const read = (text: string): Promise<string> =>
      readAddress("--upgradeable-program", text, "ADDRESS FILE AUTHORITY");
    const program = { address: await read(address), elf: readProgramFile(file) };
    const upgrade = authority === "none" ? {} : { authority: await read(authority) };
    batches.push([{ kind: "program", file, line: 0, ...program, ...upgrade }]);
  }
  return batches.flat();
}
