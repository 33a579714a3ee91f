// What to write instead of a part of the standard library that the runtime lacks.

const ADVICE: ReadonlyMap<string, string> = new Map([
  ["Promise", "use spawn and join"],
  ["RegExp", "use indexOf, slice and a loop"],
  ["BigInt", "use numbers, or an array of digits"],
  ["Symbol", "only `Symbol.iterator` is, as a key; use a string, an empty object, or a #private member"],
  ["Proxy", "write a class with accessors"],
  ["Reflect", "use the functions of Object"],
  ["Date", "count steps instead of time"],
  ["eval", "write the code as a function"],
  ["Function", "write the code as a function"],
  ["globalThis", "use a module's variable"],
  ["arguments", "use a rest parameter"],
]);

export function adviceFor(name: string): string {
  return ADVICE.get(name) ?? "the runtime library lacks it, so write a function of your own";
}
