/**
 * Runs the floating-point instructions of a program. Within an iteration nothing else reads their results, so they
 * are listed as steps and run in bulk, behind the integer code. The long rounding sequences thus live here, where
 * the engine optimises them once, and not in each short-lived program.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { block, brIf, doWhile, i32, when } from '../wasm/instructions.ts';
import type { Body, Call, ModuleBuilder } from '../wasm/module.ts';
import { f64x2, i64x2, v128 } from '../wasm/vector-instructions.ts';
import { AT, FLOAT_BYTES, FLOAT_STEP_BYTES } from './layout.ts';
import { arithmetic, bothLanes, ROUNDING_MODES, type RoundingMode } from './rounding.ts';

/** Most frequent first, which is the order in which a step is matched. */
const STEP_KINDS = ['add', 'multiply', 'scale', 'squareRoot', 'divide', 'swap'] as const;
export type StepKind = (typeof STEP_KINDS)[number];

const [OPERAND, KIND, REGISTER] = [0, FLOAT_BYTES, FLOAT_BYTES + 4];
const SCALE_BITS = bothLanes(0x80f0_0000_0000_0000n);
const KEPT_BY_GROUP_E = bothLanes((1n << 56n) - 1n);

export const loadGroupF = (address: Code, offset: number): Code =>
  f64x2.convertLowS(v128.load64Zero(address, offset));

export const loadGroupE = (address: Code, offset: number): Code =>
  v128.or(v128.and(loadGroupF(address, offset), KEPT_BY_GROUP_E), v128.load(i32.const(AT.exponentMask)));

/** Writes the steps of one program. */
export class FloatSteps {
  /** The address of the next step. */
  end: number = AT.floatSteps;

  constructor(private readonly view: DataView) {}

  /** Returns the address of the step's operand, which must be filled in before the step runs. */
  append(kind: StepKind, registerAt: number): number {
    const at = this.end;
    this.view.setInt32(at + KIND, STEP_KINDS.indexOf(kind), true);
    this.view.setInt32(at + REGISTER, registerAt, true);
    this.end += FLOAT_STEP_BYTES;
    return at + OPERAND;
  }

  appendWithConstant(kind: StepKind, registerAt: number, constantAt: number, sign: 1 | -1 = 1): void {
    const operandAt = this.append(kind, registerAt);
    for (let lane = 0; lane < FLOAT_BYTES; lane += 8) {
      this.view.setFloat64(operandAt + lane, sign * this.view.getFloat64(constantAt + lane, true), true);
    }
  }
}

/** Nested tests that run the case whose position equals `index`. */
function choose(index: Code, cases: Code[]): Code {
  return cases.reduceRight((otherwise, code, i) => when(i32.eq(index, i32.const(i)), code, otherwise));
}

function runSteps(mode: RoundingMode): Body {
  return ([step, end], local) => {
    const [x, y] = times(2, () => local('v128'));
    const [kind, register] = times(2, () => local('i32'));
    const rounded = arithmetic(mode, local);
    const withOperand = (code: Code): Code => [y.set(v128.load(step.get, OPERAND)), code];
    const results: Record<StepKind, Code> = {
      add: withOperand(rounded.add(x, y)),
      multiply: withOperand(rounded.multiply(x, y)),
      divide: withOperand(rounded.divide(x, y)),
      squareRoot: rounded.squareRoot(x),
      scale: v128.xor(x.get, SCALE_BITS),
      swap: i64x2.shuffle(x.get, x.get, [1, 0]),
    };
    const cases = STEP_KINDS.map((each) => v128.store(register.get, results[each]));
    return doWhile(
      [
        kind.set(i32.load(step.get, KIND)),
        x.set(v128.load(register.tee(i32.load(step.get, REGISTER)))),
        choose(kind.get, cases),
      ],
      i32.ne(step.tee(i32.add(step.get, i32.const(FLOAT_STEP_BYTES))), end.get),
    );
  };
}

/** Defines `catchUp(end, resume)`: runs the pending steps before `end`, then makes `resume` the next one. */
export function defineCatchUp(module: ModuleBuilder): Call {
  const runners = ROUNDING_MODES.map((mode) =>
    module.define(`floats_${mode}`, { params: ['i32', 'i32'] }, runSteps(mode)),
  );
  return module.define('catchUp', { params: ['i32', 'i32'] }, ([end, resume], local) => {
    const next = local('i32');
    const runs = runners.map((run) => run(next.get, end.get));
    return block(
      next.set(i32.load(i32.const(AT.nextFloatStep))),
      i32.store(i32.const(AT.nextFloatStep), resume.get),
      brIf(0, i32.eq(next.get, end.get)),
      choose(i32.load(i32.const(AT.roundingMode)), runs),
    );
  });
}
