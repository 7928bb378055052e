// Z3 with one context for many scripts. Obligo gives each script its own, so that no goal affects what fits in another's
// budget. Here a proof more or less does no harm, and setting up a context is most of the cost of a small query.

import { init } from "z3-solver/build/low-level";
import type { Engine } from "../../server/src/solver/engine";

/** A context never frees all that it has seen. */
const SCRIPTS_PER_CONTEXT = 200;

export async function quickEngine(): Promise<Engine> {
  // @ts-expect-error The package declares no types for its bare module.
  const { Z3, em } = await init((await import("z3-solver/build/z3-built")).default);
  const config = Z3.mk_config();
  let context = Z3.mk_context(config);
  let scripts = 0;
  return {
    async run(script: string): Promise<string> {
      // Each script starts with a `push`.
      const reply: string = em.ccall(
        "Z3_eval_smtlib2_string",
        "string",
        ["number", "string"],
        [context, `${script}(pop)`],
      );
      if (++scripts % SCRIPTS_PER_CONTEXT === 0 || !/^(un)?sat\s/.test(reply)) {
        Z3.del_context(context);
        context = Z3.mk_context(config);
      }
      return reply;
    },
  };
}
