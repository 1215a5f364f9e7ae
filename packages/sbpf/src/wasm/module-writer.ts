import { CodeWriter } from "./code-writer.js";
import { IMPORTS } from "./engine.js";
import type { ValueType } from "./opcodes.js";

export interface Signature {
  parameters: readonly ValueType[];
  results: readonly ValueType[];
}

export interface ImportedFunction extends Signature {
  name: string;
}

export interface DefinedFunction extends Signature {
  /** The name to export it under, if any. */
  name?: string;
  /** Writes its locals and its instructions, without the closing `end`. */
  write(code: CodeWriter): void;
}

const MAGIC_AND_VERSION = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
const Section = { TYPES: 1, IMPORTS: 2, FUNCTIONS: 3, EXPORTS: 7, CODE: 10 };
const Kind = { FUNCTION: 0, MEMORY: 2 };
const FUNCTION_TYPE = 0x60;
const HAS_MAXIMUM = 1;

/** A module that imports a memory of exactly `pages`. Functions are numbered in order, the imported ones first. */
export function writeModule(
  pages: number,
  imported: readonly ImportedFunction[],
  defined: readonly DefinedFunction[],
): Uint8Array {
  const code = new CodeWriter().append(MAGIC_AND_VERSION);
  const name = (text: string): CodeWriter => code.unsigned(text.length).append(Buffer.from(text, "latin1"));
  const section = <Item>(id: number, items: readonly Item[], write: (item: Item) => void): void => {
    code.byte(id).sized(() => {
      code.unsigned(items.length);
      for (const item of items) write(item);
    });
  };

  const encodingOf = ({ parameters, results }: Signature): string =>
    String.fromCharCode(FUNCTION_TYPE, parameters.length, ...parameters, results.length, ...results);
  const types = [...new Set([...imported, ...defined].map(encodingOf))];
  const typeOf = (signature: Signature): number => types.indexOf(encodingOf(signature));

  section(Section.TYPES, types, (type) => code.append(Buffer.from(type, "latin1")));
  section(Section.IMPORTS, [...imported, undefined], (each) => {
    name(IMPORTS);
    if (each) name(each.name).byte(Kind.FUNCTION).unsigned(typeOf(each));
    else name("memory").byte(Kind.MEMORY).byte(HAS_MAXIMUM).unsigned(pages).unsigned(pages);
  });
  section(Section.FUNCTIONS, defined, (each) => code.unsigned(typeOf(each)));
  section(
    Section.EXPORTS,
    defined.filter((each) => each.name !== undefined),
    (each) =>
      name(each.name as string)
        .byte(Kind.FUNCTION)
        .unsigned(imported.length + defined.indexOf(each)),
  );
  section(Section.CODE, defined, (each) =>
    code.sized(() => {
      each.write(code);
      code.end();
    }),
  );
  return code.bytes;
}
