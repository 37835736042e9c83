/**
 * Draws the eight SuperscalarHash programs of a key (specification, 6.3). Every random draw, and the order of the
 * draws, is part of the hash function.
 */
import { blake2b } from '@noble/hashes/blake2.js';
import { times } from '../wasm/encoding.ts';
import { hasReciprocal } from './integer-math.ts';
import { INTEGER_REGISTERS } from './layout.ts';
import { MACRO_OPS, type MacroOp, type Operation, Ports, TARGET_CYCLES } from './superscalar-cpu.ts';

export interface SuperscalarInstruction {
  readonly operation: Operation;
  /** A shift, a rotation, a constant or a divisor, as the operation needs. */
  readonly immediate: number;
  dst: number;
  src?: number;
}

export interface SuperscalarProgram {
  readonly instructions: readonly SuperscalarInstruction[];
  /** The register whose final value picks the next cache line. */
  readonly addressRegister: number;
}

const PROGRAMS = 8;
const MAX_INSTRUCTIONS = 3 * TARGET_CYCLES + 2;
const OPERAND_WAIT_CYCLES = 4;
/** x86 cannot encode IADD_RS into this register without a displacement. */
const AWKWARD_REGISTER = 5;
const REGISTERS = times(INTEGER_REGISTERS, (i) => i);

/** The operations that may start in a decoder slot. The comments give the sizes of a group's slots in bytes. */
type Slot = readonly Operation[];
const SHORT: Slot = ['ISUB_R', 'IXOR_R'];
const SHORT_LAST: Slot = [...SHORT, 'IMULH_R', 'ISMULH_R'];
const MEDIUM: Slot = ['IROR_C', 'IADD_RS'];
const LONG: Slot = ['IXOR_C', 'IADD_C'];
const FREE_GROUPS: Slot[][] = [
  [MEDIUM, LONG, MEDIUM], // 4-8-4
  [LONG, SHORT, SHORT, SHORT_LAST], // 7-3-3-3
  [SHORT, LONG, SHORT, SHORT_LAST], // 3-7-3-3
  [MEDIUM, LONG, SHORT_LAST], // 4-9-3
];
const AFTER_RECIPROCAL_GROUPS = [FREE_GROUPS[3], FREE_GROUPS[0]];
const MULTIPLYING_GROUP: Slot[] = [['IMUL_R'], ['IMUL_R'], ['IMUL_R'], MEDIUM]; // 4-4-4-4
const AFTER_WIDE_GROUP: Slot[] = [SHORT, SHORT, ['IMUL_RCP']]; // 3-3-10

const isWide = (operation?: Operation): boolean => operation === 'IMULH_R' || operation === 'ISMULH_R';
const multiplies = (operation: Operation): boolean => operation.includes('MUL');

/** BlakeGenerator (specification, 3.5). */
class Draws {
  private state: Uint8Array = new Uint8Array(64);
  private used = this.state.length;

  constructor(key: Uint8Array) {
    this.state.set(key);
  }

  next(sizeBytes: 1 | 4): number {
    if (this.used + sizeBytes > this.state.length) [this.state, this.used] = [blake2b(this.state), 0];
    let value = 0;
    for (let i = 0; i < sizeBytes; i++) value += this.state[this.used++] * 256 ** i;
    return value;
  }

  /** A forced choice costs no draw. */
  among<T>(choices: readonly T[], sizeBytes: 1 | 4): T {
    return choices[choices.length > 1 ? this.next(sizeBytes) % choices.length : 0];
  }

  immediateFor(operation: Operation): number {
    if (operation === 'IADD_RS') return (this.next(1) >> 2) & 3;
    if (operation === 'IROR_C') return this.next(1) & 63 || this.immediateFor(operation);
    if (operation === 'IMUL_RCP') {
      const divisor = this.next(4);
      return hasReciprocal(divisor) ? divisor : this.immediateFor(operation);
    }
    // A wide product has no immediate, but draws a number that tells it apart from other wide products.
    return LONG.includes(operation) || isWide(operation) ? this.next(4) | 0 : 0;
  }
}

/** Two instructions with the same effect on one register, one after the other, could be merged into one. */
function effectOf({ operation, immediate, src }: SuperscalarInstruction): string {
  const family = operation === 'ISUB_R' ? 'IADD_RS' : operation;
  return `${family} ${isWide(operation) ? immediate : src}`;
}

type Outcome = 'placed' | 'discarded' | 'full';

class ProgramDraft {
  private readonly instructions: SuperscalarInstruction[] = [];
  private readonly ports = new Ports();
  private readonly registers = REGISTERS.map(() => ({ readyCycle: 0, lastEffect: '' }));
  private slots: Slot[] = [];
  private latest?: Operation;
  private groups = 0;
  private products = 0;
  private cycle = -1;
  private previousDoneCycle = 0;
  private retrying = false;
  private saturated = false;

  constructor(private readonly draws: Draws) {}

  complete(): SuperscalarInstruction[] {
    while (!this.saturated && this.instructions.length < MAX_INSTRUCTIONS && this.hasSlot()) {
      const operation = (this.latest = this.draws.among(this.slots[0], 1));
      const instruction = { operation, immediate: this.draws.immediateFor(operation), dst: 0 };
      const outcome = this.place(instruction);
      if (outcome === 'full') break;
      this.retrying = outcome === 'discarded';
      if (this.retrying) continue;
      this.instructions.push(instruction);
      if (multiplies(operation)) this.products++;
    }
    return this.instructions;
  }

  /** Decodes the next group, a cycle later, once the slots of this one are used up. */
  private hasSlot(): boolean {
    if (this.slots.length > 0) return true;
    if (this.saturated || this.groups === TARGET_CYCLES) return false;
    this.slots = [...this.nextGroup()];
    this.groups++;
    this.cycle++;
    return true;
  }

  private nextGroup(): Slot[] {
    if (isWide(this.latest)) return AFTER_WIDE_GROUP;
    if (this.products <= this.groups) return MULTIPLYING_GROUP;
    return this.draws.among(this.latest === 'IMUL_RCP' ? AFTER_RECIPROCAL_GROUPS : FREE_GROUPS, 1);
  }

  private place(instruction: SuperscalarInstruction): Outcome {
    for (const op of MACRO_OPS[instruction.operation]) {
      const outcome = this.hasSlot() ? this.issue(op, instruction) : 'full';
      if (outcome !== 'placed') return outcome;
      this.slots.shift();
      this.retrying = false;
    }
    return 'placed';
  }

  private issue(op: MacroOp, instruction: SuperscalarInstruction): Outcome {
    const notBefore = Math.max(this.cycle, op.awaitsPrevious ? this.previousDoneCycle : 0);
    const portCycle = this.ports.firstFree(op, notBefore);
    if (portCycle === undefined) return 'full';

    let cycle = portCycle;
    for (const role of ['src', 'dst'] as const) {
      if (!(role === 'src' ? op.picksSource : op.picksDestination)) continue;
      const giveUpCycle = cycle + OPERAND_WAIT_CYCLES;
      let choices = this.candidates(role, instruction, cycle);
      while (choices.length === 0 && ++cycle < giveUpCycle)
        choices = this.candidates(role, instruction, cycle);
      if (choices.length === 0) {
        // Only a wait that ends in nothing holds up the decoder.
        this.cycle += cycle - portCycle;
        return 'discarded';
      }
      instruction[role] = this.draws.among(choices, 4);
    }

    const startCycle = this.ports.firstFree(op, cycle);
    if (startCycle === undefined) return 'full';
    this.ports.occupy(op, startCycle);
    this.previousDoneCycle = startCycle + op.latency;
    this.saturated ||= startCycle >= TARGET_CYCLES;
    if (op.writesResult) {
      this.registers[instruction.dst] = {
        readyCycle: this.previousDoneCycle,
        lastEffect: effectOf(instruction),
      };
    }
    return 'placed';
  }

  private candidates(role: 'src' | 'dst', instruction: SuperscalarInstruction, cycle: number): number[] {
    const ready = REGISTERS.filter((i) => this.registers[i].readyCycle <= cycle);
    const barred = instruction.operation === 'IADD_RS' ? AWKWARD_REGISTER : -1;
    if (role === 'src') return ready.length === 2 && ready.includes(barred) ? [barred] : ready;
    const effect = effectOf(instruction);
    const avoidsProducts = instruction.operation === 'IMUL_R' && !this.retrying;
    return ready.filter((i) => {
      const { lastEffect } = this.registers[i];
      if (avoidsProducts && lastEffect.startsWith('IMUL_R ')) return false;
      return i !== instruction.src && i !== barred && lastEffect !== effect;
    });
  }
}

/** The first register at the end of a longest chain of dependent instructions. */
function deepestRegister(instructions: readonly SuperscalarInstruction[]): number {
  const depths = REGISTERS.map(() => 0);
  for (const { dst, src = dst } of instructions) depths[dst] = Math.max(depths[dst], depths[src]) + 1;
  return depths.indexOf(Math.max(...depths));
}

export function superscalarPrograms(key: Uint8Array): SuperscalarProgram[] {
  const draws = new Draws(key);
  return times(PROGRAMS, () => {
    const instructions = new ProgramDraft(draws).complete();
    return { instructions, addressRegister: deepestRegister(instructions) };
  });
}
