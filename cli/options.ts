// The flags that describe a cluster, shared by `run`, `boot` and `verify`.
import { InvalidArgumentError, Option } from "commander";
import type { Command } from "commander";
import { UsageError } from "../host/errors.js";
import {
  DEFAULT_SETTINGS, MACHINE_KINDS, MAX_ARGUMENT_UNITS, MAX_MEMORY_MIB, MAX_NODES, MAX_SEED, MAX_TIMEOUT_SECONDS,
  MIN_MEMORY_MIB,
} from "../host/settings.js";
import type { Faults } from "../host/settings.js";

const WHOLE = /^\d+$/;
const DECIMAL = /^(\d+\.?\d*|\.\d+)$/;

function numberFrom(min: number, max: number, syntax: RegExp): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (syntax.test(text) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Expected a ${syntax === WHOLE ? "whole " : ""}number from ${min} to ${max}.`);
  };
}

function parseFaults(text: string, earlier: Faults): Faults {
  const faults = { ...earlier };
  for (const item of text.split(",")) {
    const match = /^(loss|duplicate|reorder)=(.*)$/.exec(item.trim());
    if (match === null) throw new InvalidArgumentError("Expected a list like loss=0.1,duplicate=0.05,reorder=0.1.");
    faults[match[1] as keyof Faults] = numberFrom(0, 1, DECIMAL)(match[2]);
  }
  return faults;
}

function notSupportedYet(what: string, instead: string): UsageError {
  return new UsageError(`${what} is not supported yet: ${instead}`);
}

/** A flag with one value that works, and one that is planned. */
function oneChoice(flag: string, description: string, supported: string, planned: string): Option {
  return new Option(flag, description).default(supported).argParser((value: string) => {
    if (value === planned) throw notSupportedYet(`${flag.split(" ")[0]} ${planned}`, `use ${supported}`);
    if (value !== supported) throw new InvalidArgumentError(`Expected ${supported}.`);
    return value;
  });
}

export function addImageOptions(command: Command): Command {
  return command
    .requiredOption("-o, --output <file>", "the image to write")
    .addOption(oneChoice("--format <format>", "the image's format", "elf", "disk"));
}

export function addClusterOptions(command: Command): Command {
  const { machine, nodes, memory, faults, seed, timeout } = DEFAULT_SETTINGS;
  const parseSeconds = numberFrom(0, MAX_TIMEOUT_SECONDS, DECIMAL);
  const refuseStore = (): never => {
    throw notSupportedYet("--store", "the heap lasts for one run");
  };
  return command
    .option("--nodes <n>", "how many nodes to boot", numberFrom(1, MAX_NODES, WHOLE), nodes)
    .option("--memory <MiB>", "each node's memory", numberFrom(MIN_MEMORY_MIB, MAX_MEMORY_MIB, WHOLE), memory)
    .addOption(
      new Option("--faults <list>", "chances for each frame, such as loss=0.1,duplicate=0.05,reorder=0.1")
        .argParser(parseFaults)
        .default(faults, "none"),
    )
    .option("--seed <n>", "seeds the faults", numberFrom(0, MAX_SEED, WHOLE), seed)
    .option("--timeout <seconds>", "stop the cluster after this long; 0 for no limit", parseSeconds, timeout)
    .addOption(new Option("--machine <kind>", "what the nodes run on").choices(MACHINE_KINDS).default(machine))
    .addOption(new Option("--store <dir>").hideHelp().argParser(refuseStore));
}

export const PROGRAM_ARGUMENTS = ["[args...]", "after --, what the program finds in process.argv"] as const;

export function checkArguments(args: readonly string[]): readonly string[] {
  const length = args.reduce((sum, text) => sum + text.length + 1, 0);
  if (length <= MAX_ARGUMENT_UNITS) return args;
  throw new UsageError(`the program's arguments have ${length} characters, and the limit is ${MAX_ARGUMENT_UNITS}`);
}

export function addReportOptions(command: Command): Command {
  return command
    .option("--trace <file>", "write the protocol's steps as JSON Lines, for validate")
    .option("--stats <file>", "write each node's counters as JSON");
}
