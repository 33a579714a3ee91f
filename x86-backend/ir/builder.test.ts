import { describe, expect, it } from "vitest";
import { Builder } from "./builder.js";
import { printFunction } from "./print.js";
import { verify } from "./verify.js";

describe("Builder", () => {
  it("places a phi only where a variable really varies", () => {
    const b = new Builder("count", ["int"], "int");
    const [header, body, exit] = [b.block(), b.block(), b.block(true)];
    const [counter, limit] = [b.variable("int"), b.variable("int")];
    b.write(limit, b.parameters[0]);
    b.jump(header);
    b.enter(header);
    b.branch(b.compare("lt", b.read(counter), b.read(limit)), body, exit);
    b.enter(body);
    b.position = { file: "count.ts", line: 3, column: 5 };
    b.write(counter, b.checked("addChecked", b.read(counter), b.int(1), "overflow"));
    b.jump(header);
    b.enter(exit);
    b.return(b.read(counter));
    b.call("afterTheEnd", [b.read(counter)], "void");

    expect(printFunction(b.finish()).replaceAll(/v\d+/g, "v").split("\n")).toEqual([
      "function count(int): int",
      "b0:", "  v: int = parameter 0", "  jump b1",
      "b1: from b0, b2", "  v: int = phi 0, v", "  v: bool = lt v, v", "  branch v, b2, b3",
      "b2: from b1", "  v: int = addChecked @overflow, v, 1  ; line 3", "  jump b1",
      "b3 cold: from b1", "  return v  ; line 3",
      "",
    ]);
  });

  it("reads a variable across more blocks than the stack has frames", () => {
    const b = new Builder("long", ["bool", "int"], "int");
    const variable = b.variable("int");
    b.write(variable, b.parameters[1]);
    for (let count = 0; count < 20_000; count++) {
      const [side, next] = [b.block(), b.block()];
      b.branch(b.parameters[0], side, next);
      b.enter(side);
      b.jump(next);
      b.enter(next);
    }
    b.return(b.read(variable));
    const fn = b.finish();
    verify(fn);
    expect(fn.blocks.at(-1)!.terminator.args[0]).toBe(b.parameters[1]);
  });

  it("refuses an edge into a sealed block, and a value of the wrong type", () => {
    const b = new Builder("f", [], "void");
    const block = b.block();
    b.seal(block);
    expect(() => b.write(b.variable("float"), b.int(1))).toThrow("a variable of type float is given a int");
    expect(() => b.jump(block)).toThrow("after it was sealed");
  });
});

describe("verify", () => {
  it.each<[string, (b: Builder) => void]>([
    ["b0 does not end", (b) => b.call("f", [], "void")],
    ["takes (), not (int)", (b) => b.return(b.int(1))],
    ["takes (int, int), not (float, float)", (b) => (b.compare("below", b.float(1), b.float(2)), b.return())],
    ["takes (int, int), not (int, float) (f.ts:2:7)", (b) => {
      b.position = { file: "f.ts", line: 2, column: 7 };
      b.op("add", b.int(1), b.float(1));
      b.return();
    }],
    ["where it may be undefined", (b) => {
      const [side, end] = [b.block(), b.block()];
      b.branch(b.bool(true), side, end);
      b.enter(side);
      const value = b.call("f", [], "int");
      b.jump(end);
      b.enter(end);
      b.call("g", [value], "void");
      b.return();
    }],
  ])("reports: %s", (message, build) => {
    const b = new Builder("f", [], "void");
    build(b);
    expect(() => verify(b.finish())).toThrow(message);
  });
});
