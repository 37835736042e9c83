// CPU time and memory of other processes. Linux only: it reads /proc.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

/** User and system time of this process's children that have ended. */
function childCpuSeconds() {
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1).split(' ');
  return (Number(fields[13]) + Number(fields[14])) / TICKS_PER_SECOND;
}

/** The most that the process has had resident; zero once it is gone. */
export function peakMegabytes(pid) {
  try {
    return (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6;
  } catch {
    return 0;
  }
}

export async function measureCommand(command, args) {
  const [cpuBefore, startMs] = [childCpuSeconds(), performance.now()];
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  let [output, megabytes] = ['', 0];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const sampler = setInterval(() => (megabytes = Math.max(megabytes, peakMegabytes(child.pid))), 20);
  const code = await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject)).finally(
    () => clearInterval(sampler),
  );
  if (code !== 0) throw new Error(`${command} exited with ${code}:\n${output.slice(-2000)}`);
  const seconds = (performance.now() - startMs) / 1000;
  return { cpuSeconds: childCpuSeconds() - cpuBefore, seconds, megabytes, output };
}

export async function ownCpuSeconds(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

export async function medianOf(runs, measure, by = (result) => result) {
  const results = [];
  for (let run = 0; run < runs; run++) results.push(await measure());
  return results.sort((a, b) => by(a) - by(b))[Math.floor(runs / 2)];
}
