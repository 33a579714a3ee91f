// Programs of any length. The first is shaped as real ones are, and the others each stretch one thing.

/** Repeats `part`, whose lines are all as many, until there are `lines` of them. */
function repeat(lines: number, part: (index: number) => string): string {
  const count = Math.round(lines / part(0).split("\n").length);
  return Array.from({ length: count }, (_, index) => part(index)).join("\n");
}

const classAndFunction = (n: number): string => `class Account${n} {
  private entries: number[] = [];
  constructor(readonly owner: string, private limit: number) {}
  add(amount: number): this {
    if (amount > this.limit) throw new RangeError(\`\${this.owner} may not add \${amount}\`);
    this.entries.push(amount);
    return this;
  }
  get total(): number {
    return this.entries.reduce((sum, entry) => sum + entry, 0);
  }
}
function report${n}(amounts: number[]): string {
  const account = new Account${n}("owner ${n}", ${n});
  for (let i = 0; i < amounts.length; i++) {
    try { account.add(amounts[i] * 2); } catch { return "refused"; }
  }
  return account.total > 10 ? account.owner : "none";
}
console.log(report${n}([1, 2, ${n}]));`;

const statements = (n: number): string => `  const item${n} = { id: ${n}, weight: data[${n % 7}] * 2 };
  if (item${n}.weight > data[0]) data.push(item${n}.id);
  for (let i = 0; i < 3; i++) data[i] += item${n}.weight;
  console.log(item${n}.id, data.length);`;

const clause = (n: number): string => `    case ${n}:
      stack.push(stack[stack.length - 1] + ${n});
      if (stack.length > ${n}) console.log("deep");
      break;`;

export const SHAPES: Readonly<Record<string, (lines: number) => string>> = {
  "Classes and functions": (lines) => repeat(lines, classAndFunction),
  "One function in a `try`": (lines) =>
    `function main(data: number[]) { try {\n${repeat(lines, statements)}\n} finally { console.log(data); } }
main([1]);`,
  "One `switch` in a loop": (lines) =>
    `function run(code: number[], stack: number[]) { for (const op of code) switch (op) {\n${repeat(lines, clause)}\n} }
run([1], [2]);`,
};
