/**
 * Translates the instructions of one program (specification, 5.2 to 5.5). Integer instructions, stores and branches
 * become code; floating-point instructions become steps for the float unit, and code only to fetch memory operands.
 */
import type { Code } from '../wasm/encoding.ts';
import { br, i32, i64, loop, when } from '../wasm/instructions.ts';
import type { Call, Local } from '../wasm/module.ts';
import { f64x2, v128 } from '../wasm/vector-instructions.ts';
import { type FloatSteps, loadGroupE, loadGroupF, type StepKind } from './float-unit.ts';
import type { Instruction } from './instruction-set.ts';
import { hasReciprocal, type HighProducts, reciprocal } from './integer-math.ts';
import { AT, FLOAT_BYTES, L1_BYTES, L2_BYTES, SCRATCHPAD_BYTES } from './layout.ts';

/** The locals that translated code works in. */
export interface Frame {
  readonly r: readonly Local[];
  readonly operand: Local;
  readonly high: HighProducts;
}

const DISPLACED_REGISTER = 5;
const FIRST_L3_STORE_CONDITION = 14;
const JUMP_OFFSET_BITS = 8;
const JUMP_MASK = 0xff;

/** V8's first compiler turns a rotation into a call to C, so this uses two shifts. The operands are read twice. */
const rotation =
  (forward: typeof i64.shl, back: typeof i64.shl) =>
  (value: Code, count: Code): Code =>
    i64.or(forward(value, count), back(value, i64.sub(i64.const(0), count)));

const OPERATORS = {
  IADD_M: i64.add,
  ISUB_R: i64.sub,
  ISUB_M: i64.sub,
  IMUL_R: i64.mul,
  IMUL_M: i64.mul,
  IXOR_R: i64.xor,
  IXOR_M: i64.xor,
  IROR_R: rotation(i64.shrU, i64.shl),
  IROL_R: rotation(i64.shl, i64.shrU),
};

type IntegerOperation = keyof typeof OPERATORS | 'IADD_RS' | 'INEG_R' | `I${'' | 'S'}MULH_${'R' | 'M'}`;

const floatAt = (group: number, register: number): number => group + FLOAT_BYTES * (register & 3);
const levelBytes = ({ usesL1 }: Instruction): number => (usesL1 ? L1_BYTES : L2_BYTES);

/** A place between two instructions, in both the code and the float steps. */
interface Position {
  readonly codeIndex: number;
  readonly stepAt: number;
}

export class Translation {
  private readonly code: Code[] = [];
  private readonly r: readonly Local[];
  /** For each register, the place after its last change: where a branch on it jumps to. */
  private readonly changedAt: Position[];

  constructor(
    private readonly steps: FloatSteps,
    private readonly frame: Frame,
    private readonly catchUp: Call,
  ) {
    this.r = frame.r;
    this.changedAt = this.r.map(() => this.here());
  }

  /** Writes the float steps, for which group A must be set already. No jump leaves a returned statement. */
  statementsOf(instructions: readonly Instruction[]): Code[] {
    for (const instruction of instructions) this.translate(instruction);
    return this.code;
  }

  private translate(instruction: Instruction): void {
    const { operation, dst, src, immediate } = instruction;
    const { f, e, a } = AT;
    switch (operation) {
      case 'FSWAP_R':
        return void this.steps.append('swap', floatAt(dst < 4 ? f : e, dst));
      case 'FSCAL_R':
        return void this.steps.append('scale', floatAt(f, dst));
      case 'FSQRT_R':
        return void this.steps.append('squareRoot', floatAt(e, dst));
      case 'FADD_R':
        return this.steps.appendWithConstant('add', floatAt(f, dst), floatAt(a, src));
      case 'FSUB_R':
        return this.steps.appendWithConstant('add', floatAt(f, dst), floatAt(a, src), -1);
      case 'FMUL_R':
        return this.steps.appendWithConstant('multiply', floatAt(e, dst), floatAt(a, src));
      case 'FADD_M':
        return this.stepWith('add', floatAt(f, dst), this.read(loadGroupF, instruction));
      case 'FSUB_M':
        return this.stepWith('add', floatAt(f, dst), f64x2.neg(this.read(loadGroupF, instruction)));
      case 'FDIV_M':
        return this.stepWith('divide', floatAt(e, dst), this.read(loadGroupE, instruction));
      case 'CFROUND':
        return this.setRoundingMode(instruction);
      case 'CBRANCH':
        return this.branch(instruction);
      case 'ISTORE':
        return this.store(instruction);
      case 'ISWAP_R':
        return this.swap(instruction);
      case 'IMUL_RCP':
        if (hasReciprocal(immediate))
          this.assign(dst, i64.mul(this.r[dst].get, i64.const(reciprocal(immediate))));
        return;
      default:
        return this.assign(dst, this.integerResult(operation, instruction));
    }
  }

  private integerResult(operation: IntegerOperation, instruction: Instruction): Code {
    const { dst, src, immediate, shift } = instruction;
    const { r, operand, high } = this.frame;
    const target = r[dst].get;
    switch (operation) {
      case 'IADD_RS': {
        const sum = i64.add(target, shift === 0 ? r[src].get : i64.shl(r[src].get, i64.const(shift)));
        return dst === DISPLACED_REGISTER ? i64.add(sum, i64.const(immediate)) : sum;
      }
      case 'INEG_R':
        return i64.sub(i64.const(0), target);
      case 'IMULH_R':
        return high.unsigned(r[dst], r[src]);
      case 'ISMULH_R':
        return high.signed(r[dst], r[src]);
      case 'IMULH_M':
        return [operand.set(this.readInteger(instruction)), high.unsigned(r[dst], operand)];
      case 'ISMULH_M':
        return [operand.set(this.readInteger(instruction)), high.signed(r[dst], operand)];
      case 'IADD_M':
      case 'ISUB_M':
      case 'IMUL_M':
      case 'IXOR_M':
        return OPERATORS[operation](target, this.readInteger(instruction));
      default:
        return OPERATORS[operation](target, src === dst ? i64.const(immediate) : r[src].get);
    }
  }

  private here(): Position {
    return { codeIndex: this.code.length, stepAt: this.steps.end };
  }

  private assign(register: number, value: Code): void {
    this.code.push(this.r[register].set(value));
    this.changedAt[register] = this.here();
  }

  private swap({ dst, src }: Instruction): void {
    if (dst === src) return;
    this.assign(dst, [this.r[src].get, this.r[src].set(this.r[dst].get)]);
    this.changedAt[src] = this.here();
  }

  private address(register: number, immediate: number, sizeBytes: number): Code {
    return i32.and(i32.add(i32.wrap(this.r[register].get), i32.const(immediate)), i32.const(sizeBytes - 8));
  }

  private read(load: typeof loadGroupF, instruction: Instruction): Code {
    return load(this.address(instruction.src, instruction.immediate, levelBytes(instruction)), AT.scratchpad);
  }

  private readInteger(instruction: Instruction): Code {
    if (instruction.src !== instruction.dst) return this.read(i64.load, instruction);
    return i64.load(i32.const(instruction.immediate & (SCRATCHPAD_BYTES - 8)), AT.scratchpad);
  }

  private store(instruction: Instruction): void {
    const { dst, src, immediate, condition } = instruction;
    const sizeBytes = condition >= FIRST_L3_STORE_CONDITION ? SCRATCHPAD_BYTES : levelBytes(instruction);
    this.code.push(i64.store(this.address(dst, immediate, sizeBytes), this.r[src].get, AT.scratchpad));
  }

  private stepWith(kind: StepKind, registerAt: number, operand: Code): void {
    this.code.push(v128.store(i32.const(this.steps.append(kind, registerAt)), operand));
  }

  /** Brings the float unit up to this place, and has it go on from `resumeAt`. */
  private runSteps(resumeAt: number): Code {
    return this.catchUp(i32.const(this.steps.end), i32.const(resumeAt));
  }

  private setRoundingMode({ src, immediate }: Instruction): void {
    const mode = i32.and(
      i32.wrap(OPERATORS.IROR_R(this.r[src].get, i64.const(immediate & 63))),
      i32.const(3),
    );
    this.code.push([this.runSteps(this.steps.end), i32.store(i32.const(AT.roundingMode), mode)]);
  }

  /** A branch counts as changing every register, so loops never overlap or nest. */
  private branch({ dst, immediate, condition }: Instruction): void {
    const bit = condition + JUMP_OFFSET_BITS;
    const addend = (immediate | (1 << bit)) & ~(1 << (bit - 1));
    const sum = this.r[dst].tee(i64.add(this.r[dst].get, i64.const(addend)));
    const taken = i32.eqz(i32.and(i32.wrap(sum), i32.const(JUMP_MASK << bit)));
    const { codeIndex, stepAt } = this.changedAt[dst];
    const rewind = stepAt === this.steps.end ? [] : this.runSteps(stepAt);
    this.code.push(loop(this.code.splice(codeIndex), when(taken, [rewind, br(1)])));
    this.changedAt.fill(this.here());
  }
}
