/** Makes a short-lived module of one program, whose loop calls the machine for all that programs share. */
import { type Code, flatten, times } from '../wasm/encoding.ts';
import { doWhile, i32, i64 } from '../wasm/instructions.ts';
import { type Call, localAt, ModuleBuilder, type Signature } from '../wasm/module.ts';
import { FloatSteps } from './float-unit.ts';
import type { Instruction } from './instruction-set.ts';
import { highProducts } from './integer-math.ts';
import { AT, INTEGER_REGISTERS } from './layout.ts';
import type { Machine } from './machine.ts';
import { type Frame, Translation } from './translation.ts';

const ITERATIONS = 2048;
/**
 * Optimising a program takes several times longer than running it unoptimised. V8 optimises a function once it has
 * run 1.8 MB of machine code, so a program is cut into functions that stay below that in 2048 runs.
 */
const PIECE_BYTES = 300;

// The registers are parameters because unoptimised code is slow to clear more than a few locals.
const PIECE: Signature = { params: times(INTEGER_REGISTERS, () => 'i64') };
const SPARE_LOCALS = 2;
const FRAME: Frame = {
  r: times(INTEGER_REGISTERS, localAt),
  operand: localAt(INTEGER_REGISTERS),
  high: highProducts(localAt(INTEGER_REGISTERS + 1)),
};
const REGISTERS = flatten(FRAME.r.map((register) => register.get));
const LOAD_REGISTERS = flatten(FRAME.r.map((_, i) => i64.load(i32.const(AT.r + 8 * i))));
const STORE_REGISTERS = flatten(
  FRAME.r.map((register, i) => i64.store(i32.const(AT.r + 8 * i), register.get)),
);
/** V8 compiles a wrapper for each signature that a module imports, so the imports share one. */
const IMPORT: Signature = { params: ['i32', 'i32'] };

function cutIntoPieces(statements: readonly Code[]): Code[][] {
  const pieces: Code[][] = [];
  let roomBytes = 0;
  for (const statement of statements.map(flatten)) {
    if (statement.length > roomBytes) {
      pieces.push([]);
      roomBytes = PIECE_BYTES;
    }
    pieces[pieces.length - 1].push(statement);
    roomBytes -= statement.length;
  }
  return pieces;
}

/** Each piece ends by calling the next. Returns the first. */
function definePieces(module: ModuleBuilder, [piece, ...rest]: readonly Code[][]): Call {
  const ending = rest.length > 0 ? definePieces(module, rest)(REGISTERS) : [];
  return module.defineInner(PIECE, (_, local) => {
    times(SPARE_LOCALS, () => local('i64'));
    return [piece, ending];
  });
}

/** Gives the function that runs all iterations. The machine must have been started on the same program. */
export function compileProgram(
  instructions: readonly Instruction[],
  machine: Machine,
  memory: WebAssembly.Memory,
): () => void {
  const module = new ModuleBuilder();
  const catchUp = module.import('catchUp', IMPORT);
  const advance = module.import('advance', IMPORT);
  const steps = new FloatSteps(new DataView(memory.buffer));
  const statements = new Translation(steps, FRAME, catchUp).statementsOf(instructions);
  const body = definePieces(module, cutIntoPieces([...statements, STORE_REGISTERS]));
  module.define('run', { params: [] }, (_, local) => {
    const remaining = local('i32');
    return [
      remaining.set(i32.const(ITERATIONS)),
      doWhile(
        [body(LOAD_REGISTERS), advance(i32.const(steps.end), remaining.get)],
        remaining.tee(i32.sub(remaining.get, i32.const(1))),
      ),
    ];
  });
  return module.instantiate<{ run(): void }>(memory, { catchUp: machine.catchUp, advance: machine.advance })
    .run;
}
