/** Decodes the instructions of a program (specification, 5.1). Any eight bytes are an instruction. */
import { times } from '../wasm/encoding.ts';
import { CONFIGURATION_BYTES, PROGRAM_INSTRUCTIONS } from './layout.ts';

/** How many of the 256 opcodes each operation takes, in the order of the opcodes. */
// prettier-ignore
const OPCODE_COUNTS = {
  IADD_RS: 16, IADD_M: 7, ISUB_R: 16, ISUB_M: 7, IMUL_R: 16, IMUL_M: 4, IMULH_R: 4, IMULH_M: 1, ISMULH_R: 4,
  ISMULH_M: 1, IMUL_RCP: 8, INEG_R: 2, IXOR_R: 15, IXOR_M: 5, IROR_R: 8, IROL_R: 2, ISWAP_R: 4,
  FSWAP_R: 4, FADD_R: 16, FADD_M: 5, FSUB_R: 16, FSUB_M: 5, FSCAL_R: 6, FMUL_R: 32, FDIV_M: 4, FSQRT_R: 6,
  CBRANCH: 25, CFROUND: 1, ISTORE: 16,
};

type Operation = keyof typeof OPCODE_COUNTS;

const OPERATIONS = Object.entries(OPCODE_COUNTS).flatMap(([name, count]) =>
  times(count, () => name as Operation),
);

export interface Instruction {
  readonly operation: Operation;
  readonly dst: number;
  readonly src: number;
  /** Signed. */
  readonly immediate: number;
  readonly usesL1: boolean;
  readonly shift: number;
  readonly condition: number;
}

export function decodeProgram(program: DataView): Instruction[] {
  return times(PROGRAM_INSTRUCTIONS, (index) => {
    const at = CONFIGURATION_BYTES + 8 * index;
    const mod = program.getUint8(at + 3);
    return {
      operation: OPERATIONS[program.getUint8(at)],
      dst: program.getUint8(at + 1) & 7,
      src: program.getUint8(at + 2) & 7,
      immediate: program.getInt32(at + 4, true),
      usesL1: (mod & 3) !== 0,
      shift: (mod >> 2) & 3,
      condition: mod >> 4,
    };
  });
}
