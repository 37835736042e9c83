/** A clock that moves only when told to, and never while a task is at work. Runs are repeatable. */
import type { Cancel, Clock } from '../ports.ts';

interface Timer {
  readonly atMs: number;
  readonly task: () => void | Promise<void>;
}

export class VirtualClock implements Clock {
  /** Latest first, so that the next one is popped. */
  private readonly timers: Timer[] = [];

  constructor(private nowMs: number) {}

  now(): number {
    return this.nowMs;
  }

  schedule(atMs: number, task: () => void | Promise<void>): Cancel {
    const timer = { atMs: Math.max(atMs, this.nowMs), task };
    let index = this.timers.length;
    while (index > 0 && this.timers[index - 1].atMs <= timer.atMs) index--;
    this.timers.splice(index, 0, timer);
    return () => {
      const position = this.timers.lastIndexOf(timer);
      if (position >= 0) this.timers.splice(position, 1);
    };
  }

  /** Runs each task due up to and at that time, one after another. A task's error ends the run and is thrown. */
  async runUntil(endMs: number): Promise<void> {
    for (let timer = this.timers.at(-1); timer && timer.atMs <= endMs; timer = this.timers.at(-1)) {
      this.timers.pop();
      this.nowMs = timer.atMs;
      await timer.task();
    }
    this.nowMs = Math.max(this.nowMs, endMs);
  }
}
