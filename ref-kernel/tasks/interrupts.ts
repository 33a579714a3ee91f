// Task code runs with interrupts on, and resident code with them off. How that is done is up to the machine.

export interface InterruptFlag {
  enable(): void;
  /** An interrupt that comes after this waits for `enable`. Every handler starts this way, and need not return. */
  disable(): void;
}

let flag: InterruptFlag;

/** First thing at boot. */
export function installInterruptFlag(implementation: InterruptFlag): void {
  flag = implementation;
}

export function enableInterrupts(): void {
  flag.enable();
}

export function disableInterrupts(): void {
  flag.disable();
}
