// What each register holds at one point of the code. A live value is in at most one register, and one that is in
// none is in its stack slot.
import type { Value } from "../ir/ir.js";
import { contains, HOME, type Location, REGISTER_COUNT, type RegisterSet, registersFor } from "./machine.js";

export class RegisterFile {
  constructor(
    readonly values = new Array<Value | undefined>(REGISTER_COUNT).fill(undefined),
    /** The registers whose value is in its slot too. */
    private saved: RegisterSet = 0,
  ) {}

  clone(): RegisterFile {
    return new RegisterFile([...this.values], this.saved);
  }

  /** HOME if it is in no register. */
  locate(value: Value): Location {
    return this.values.indexOf(value);
  }

  isInSlot(value: Value): boolean {
    const register = this.locate(value);
    return register === HOME || contains(this.saved, register);
  }

  isFree(register: Location): boolean {
    return this.values[register] === undefined;
  }

  /** A free register that suits `value`: `preferred` if that will do. */
  findFree(value: Value, excluded: RegisterSet, preferred: Location = HOME): Location | undefined {
    const isAvailable = (register: Location): boolean => this.isFree(register) && !contains(excluded, register);
    const candidates = registersFor(value);
    return candidates.includes(preferred) && isAvailable(preferred) ? preferred : candidates.find(isAvailable);
  }

  put(register: Location, value: Value, isSaved: boolean): void {
    this.values[register] = value;
    this.saved = isSaved ? this.saved | (1 << register) : this.saved & ~(1 << register);
  }

  release(register: Location): void {
    this.values[register] = undefined;
  }
}
