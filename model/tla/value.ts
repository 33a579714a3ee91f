// TLA+ values as plain JavaScript data, and their text.

/**
 * A symbol is a model value, `Symbol.for(name)`. An array is a function on 1..n, an object one on strings, and a Map
 * any other. Values that come out of the evaluator always have the first of these three forms that fits.
 */
export type Value = boolean | number | string | symbol | Value[] | Set<Value> | Map<Value, Value> | RecordValue;

export interface RecordValue {
  [field: string]: Value;
}

/** The value of each variable. */
export type State = Record<string, Value>;

/** The function with these pairs of argument and result, in its first form that fits. */
export function functionOf(pairs: readonly (readonly [Value, Value])[]): Value {
  const map = new Map(pairs);
  if (pairs.every((_, index) => map.has(index + 1))) return pairs.map((_, index) => map.get(index + 1) as Value);
  return pairs.every(([key]) => typeof key === "string") ? (Object.fromEntries(pairs) as RecordValue) : map;
}

export function isFunction(value: Value): value is Value[] | Map<Value, Value> | RecordValue {
  return typeof value === "object" && !(value instanceof Set);
}

export function pairsOf(value: Value[] | Map<Value, Value> | RecordValue): [Value, Value][] {
  if (Array.isArray(value)) return value.map((item, index) => [index + 1, item]);
  return value instanceof Map ? [...value] : Object.entries(value);
}

export function isFieldName(key: Value): key is string {
  return typeof key === "string" && /^\w*[a-z]\w*$/i.test(key);
}

/** TLA+ text. Two values are equal exactly when their texts are. */
export function formatValue(value: Value): string {
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  if (typeof value === "symbol") return value.description ?? "";
  if (typeof value !== "object") return JSON.stringify(value);
  if (value instanceof Set) return `{${[...new Set([...value].map(formatValue))].sort(compareTexts).join(", ")}}`;
  const pairs = pairsOf(value);
  const normal = value instanceof Map || pairs.length === 0 ? functionOf(pairs) : value;
  if (Array.isArray(normal)) return `<<${normal.map(formatValue).join(", ")}>>`;
  const isRecord = pairs.every(([key]) => isFieldName(key));
  const sorted = pairs
    .map(([key, result]) => [isRecord ? String(key) : formatValue(key), formatValue(result)])
    .sort(([a], [b]) => compareTexts(a, b));
  return isRecord
    ? `[${sorted.map((pair) => pair.join(" |-> ")).join(", ")}]`
    : `(${sorted.map((pair) => pair.join(" :> ")).join(" @@ ")})`;
}

/** A total order that puts integers first, in their own order. */
function compareTexts(a: string, b: string): number {
  const rank = (text: string): number => (/^-?\d/.test(text) ? Number(text) : Number.MAX_VALUE);
  return rank(a) - rank(b) || (a < b ? -1 : a > b ? 1 : 0);
}
