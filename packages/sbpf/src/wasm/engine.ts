// The part of the WebAssembly API that we use; Node's type declarations lack it.

declare const brand: unique symbol;

/** Compiled code. Threads that it is posted to share it. */
export interface WasmModule {
  readonly [brand]: true;
}

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => WasmModule;
  Memory: new (limits: { initial: number; maximum: number }) => WasmMemory;
  Instance: new (module: WasmModule, imports: object) => { exports: unknown };
  RuntimeError: ErrorConstructor;
};

export const WASM_PAGE_BYTES = 65_536;
/** The name under which a module imports everything, its memory included. */
export const IMPORTS = "vm";

export const compile = (bytes: Uint8Array): WasmModule => new WebAssembly.Module(bytes);

export const createMemory = (pages: number): WasmMemory =>
  new WebAssembly.Memory({ initial: pages, maximum: pages });

export const instantiate = <Exports>(module: WasmModule, imports: { memory: WasmMemory }): Exports =>
  new WebAssembly.Instance(module, { [IMPORTS]: imports }).exports as Exports;

/** Whether WebAssembly code threw this, by trapping or by exhausting the native stack. */
export const isTrap = (error: unknown): boolean =>
  error instanceof WebAssembly.RuntimeError ||
  (error instanceof RangeError && /call stack/.test(error.message));
