// What to write instead of a part of the standard library that the runtime lacks.

const ADVICE: ReadonlyMap<string, string> = new Map([
  ["Promise", "use spawn and join"],
  ["RegExp", "use indexOf, slice and a loop"],
  ["BigInt", "use numbers, or an array of digits"],
  ["Symbol", "use a string, or a #private member"],
  ["Proxy", "write a class with accessors"],
  ["Date", "count steps instead of time"],
  ["eval", "write the code as a function"],
  ["Function", "write the code as a function"],
  ["globalThis", "use a module's variable"],
  ["arguments", "use a rest parameter"],
  ["call", "call the function directly, or through an arrow function"],
  ["apply", "call the function with spread arguments"],
  ["bind", "use an arrow function"],
  ["constructor", "use instanceof, or a field that names the class"],
]);

export function adviceFor(name: string): string {
  return ADVICE.get(name) ?? "the runtime library lacks it, so write a function of your own";
}
