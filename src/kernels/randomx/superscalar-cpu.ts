/** The imagined CPU that SuperscalarHash programs are fitted to (specification, 6.2): its ports and its timings. */

export const TARGET_CYCLES = 170;
const HORIZON_CYCLES = TARGET_CYCLES + 4;

const [P5, P0, P1] = [1, 2, 4];

/** One x86 instruction, and the part it plays in a SuperscalarHash instruction. */
export interface MacroOp {
  /** The sets of ports that can run it, best first. It takes every port of one set for a cycle. */
  readonly ports: readonly number[];
  readonly latency: number;
  readonly picksSource?: true;
  readonly picksDestination?: true;
  readonly writesResult?: true;
  readonly awaitsPrevious?: true;
}

const ANY_PORT = [P5, P0, P1];
const MOVE: MacroOp = { ports: [], latency: 0 };

const unary = (ports: number[], latency = 1): MacroOp => ({
  ports,
  latency,
  picksDestination: true,
  writesResult: true,
});
const binary = (ports: number[], latency = 1): MacroOp => ({ ...unary(ports, latency), picksSource: true });

const WIDE_PRODUCT: MacroOp[] = [
  { ...MOVE, picksDestination: true },
  { ports: [P1 | P5], latency: 4, picksSource: true, writesResult: true },
  MOVE,
];

export const MACRO_OPS = {
  ISUB_R: [binary(ANY_PORT)],
  IXOR_R: [binary(ANY_PORT)],
  IADD_RS: [binary([P0, P1])],
  IMUL_R: [binary([P1], 3)],
  IROR_C: [unary([P5, P0])],
  IADD_C: [unary(ANY_PORT)],
  IXOR_C: [unary(ANY_PORT)],
  IMULH_R: WIDE_PRODUCT,
  ISMULH_R: WIDE_PRODUCT,
  IMUL_RCP: [
    { ports: ANY_PORT, latency: 1 },
    { ...unary([P1], 3), awaitsPrevious: true },
  ],
} satisfies Record<string, MacroOp[]>;

export type Operation = keyof typeof MACRO_OPS;

export class Ports {
  private readonly busy = new Uint8Array(HORIZON_CYCLES);

  /** The first cycle from `cycle` on in which the macro-op can start, if there is one. */
  firstFree(op: MacroOp, cycle: number): number | undefined {
    if (op.ports.length === 0) return cycle;
    for (let at = cycle; at < HORIZON_CYCLES; at++) if (this.freeSet(op, at)) return at;
    return undefined;
  }

  occupy(op: MacroOp, cycle: number): void {
    this.busy[cycle] |= this.freeSet(op, cycle) ?? 0;
  }

  private freeSet(op: MacroOp, cycle: number): number | undefined {
    return op.ports.find((set) => (set & this.busy[cycle]) === 0);
  }
}
