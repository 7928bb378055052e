import { type Engine, OUT_OF_TIME } from "./engine";

/** The part of Z3's WebAssembly module that is used. */
interface Z3 {
  _Z3_mk_config(): number;
  _Z3_del_config(config: number): void;
  _Z3_mk_context(config: number): number;
  _Z3_del_context(context: number): void;
  _set_noop_error_handler(context: number): void;
  _malloc(size: number): number;
  _free(address: number): void;
  readonly HEAPU8: Uint8Array;
  ccall(name: string, result: "string", types: readonly "number"[], args: readonly number[]): string;
}

const NO_ADDRESS_SPACE =
  "Z3 cannot reserve its address space, as under `ulimit -v`. Lift that limit, or set NODE_OPTIONS=--disable-wasm-trap-handler";

async function load(): Promise<Z3> {
  // @ts-expect-error The package declares no types for its bare module.
  const module: { default: (options: object) => Promise<Z3> } = await import("z3-solver/build/z3-built");
  const ignore = (): void => {};
  try {
    return await module.default({ print: ignore, printErr: ignore });
  } catch (error) {
    throw /could not allocate memory/.test(String(error)) ? new Error(NO_ADDRESS_SPACE, { cause: error }) : error;
  }
}

/** Does some work, or breaks it off after so many seconds and returns nothing. */
export type Timed = (work: () => string, seconds: number) => string | undefined;

/** Z3 in the calling thread, which each script blocks. It is loaded at the first script, and again if one is cut short. */
export function z3Engine(timed?: Timed): Engine {
  let loading: Promise<Z3> | undefined;
  return {
    async run(script: string, signal?: AbortSignal, seconds?: number): Promise<string> {
      loading ??= load();
      try {
        const z3 = await loading;
        signal?.throwIfAborted();
        const reply = timed && seconds ? timed(() => evaluate(z3, script), seconds) : evaluate(z3, script);
        if (reply === undefined) loading = undefined;
        return reply ?? OUT_OF_TIME;
      } catch (error) {
        if (!signal?.aborted) loading = undefined;
        throw error;
      }
    },
  };
}

/** Each script gets a context of its own: in a shared one, earlier work changes what fits in a budget. */
function evaluate(z3: Z3, script: string): string {
  const config = z3._Z3_mk_config();
  const context = z3._Z3_mk_context(config);
  z3._Z3_del_config(config);
  z3._set_noop_error_handler(context);

  // The script goes on the heap, as a string argument would go on the small stack. The package's asynchronous
  // wrapper is not used, because it can corrupt its input.
  const bytes = new TextEncoder().encode(`${script}\0`);
  const address = z3._malloc(bytes.length);
  if (address === 0) throw new Error("The solver is out of memory.");
  z3.HEAPU8.set(bytes, address);
  const reply = z3.ccall("Z3_eval_smtlib2_string", "string", ["number", "number"], [context, address]);
  z3._free(address);
  z3._Z3_del_context(context);
  return reply;
}
