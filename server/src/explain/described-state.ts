import type { Path } from "../logic/path";
import type { State } from "../logic/state";
import type { Index } from "../logic/terms/family";
import { isLiteral, type Term } from "../logic/terms/term";
import type { World } from "../logic/world";
import { Describer } from "./state-view";
import type { LazyState, StateView } from "./views";

/** Each question costs a query, and somebody is waiting for the hover. */
const MOST_QUESTIONS = 8;

const UNREACHABLE: StateView = {
  unreachable: true,
  owes: [],
  credits: [],
  permissions: [],
  facts: [],
  assertion: "False",
  outline: "False",
  exitObligations: undefined,
  exitCredits: undefined,
};

/** The same for all states of a proof, so that they can share work. */
const probesByWorld = new WeakMap<World, Term[]>();

export class DescribedState implements LazyState {
  readonly path: Path;
  private readonly doubts = new Set<Term>();
  private plain: StateView | undefined;

  /** `focus` gives the names that matter most here. */
  constructor(
    private readonly world: World,
    private readonly state: State,
    private readonly focus: () => ReadonlySet<string> = () => new Set(),
  ) {
    this.path = state.path;
  }

  view(): StateView {
    this.plain ??= this.viewKnowing(new Set());
    return this.plain;
  }

  /** Claims that would make the view simpler, if they hold. */
  questions(): Term[] {
    this.view();
    return [...this.doubts].slice(0, MOST_QUESTIONS);
  }

  viewKnowing(proved: ReadonlySet<Term>): StateView {
    if (this.state.unreachable || this.path.closed === "by-fact") return UNREACHABLE;
    const probes = probesByWorld.get(this.world) ?? [];
    probesByWorld.set(this.world, probes);
    const probeOf = (arity: number): Index => {
      while (probes.length < arity) probes.push(this.world.terms.fresh("int"));
      return probes.slice(0, arity);
    };
    const isProved = (claim: Term): boolean => {
      if (!isLiteral(claim)) this.doubts.add(claim);
      return proved.has(claim);
    };
    const describer = new Describer(this.world, this.state, this.focus(), probeOf, isProved);
    // Facts mostly clash because of an error elsewhere, so `{ False }` would be a poor thing to propose.
    return describer.reckoner.isContradicted ? { ...UNREACHABLE, outline: undefined } : describer.view();
  }
}
