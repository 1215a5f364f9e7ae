// The `pack` command. `commands/` declares each command's flags, with the shared ones in `flags/`. The folder of a
// command's name turns them into calls to the runtime, and prints the report.
import { Command, CommanderError } from "commander";
import { InputError, printable, printLine } from "#ledger";
import { VERSION } from "#runtime";
import { exitOnInterrupt } from "../terminal/interrupt.js";
import { exitAfterOutput, exitIfUnread, guardStandardStreams } from "../terminal/standard-streams.js";
import * as attach from "./commands/attach.js";
import * as compare from "./commands/compare.js";
import * as fetch from "./commands/fetch.js";
import * as generate from "./commands/generate.js";
import * as replay from "./commands/replay.js";
import * as run from "./commands/run.js";
import * as send from "./commands/send.js";
import * as serve from "./commands/serve.js";
import { warnOfUnusedFlags } from "./unused-flags.js";

/** In the order of the help. Each loads what it needs only when it runs. */
const COMMANDS = [run, generate, replay, compare, serve, send, fetch, attach];

const ExitStatus = { FAULT: 1, BAD_USAGE: 2 };

/** A URL in the wrong place is quoted back, and all but its host may be an API key. */
const withoutKeys = (message: string): string =>
  message.replace(
    /\b((?:https?|wss?):\/\/)(?:[^\s/]*@)?([^\s/?']+)([/?][^\s']*[^\s':])?/gi,
    (_, scheme, host, rest) => `${scheme}${host}${rest ? "/..." : ""}`,
  );

export function createProgram(): Command {
  const program = new Command("pack")
    .description("Ringpack: a Solana transaction scheduler and parallel runtime")
    .version(VERSION)
    .showHelpAfterError("(add --help for usage)")
    .configureOutput({ outputError: (text, write) => write(printable(withoutKeys(text))) })
    .exitOverride();
  for (const { register } of COMMANDS) register(program);
  program.commands.forEach(warnOfUnusedFlags);
  return program;
}

/** Runs the `pack` command, and sets the exit status. */
export async function main(words: string[]): Promise<void> {
  exitOnInterrupt();
  guardStandardStreams();
  try {
    await createProgram().parseAsync(words, { from: "user" });
    exitIfUnread();
  } catch (error) {
    if (error instanceof CommanderError) {
      if (error.exitCode !== 0) process.exitCode = ExitStatus.BAD_USAGE;
      return;
    }
    const detail =
      error instanceof Error ? (process.env.RINGPACK_DEBUG ? error.stack : error.message) : error;
    const status = error instanceof InputError ? ExitStatus.BAD_USAGE : ExitStatus.FAULT;
    printLine(error instanceof InputError ? withoutKeys(String(detail)) : String(detail));
    exitAfterOutput(status);
  }
}
