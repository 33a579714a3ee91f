// Orders copies that must seem to happen all at once.

export interface Copy<Place> {
  readonly from: Place;
  readonly to: Place;
}

/** No two of `copies` may write the same place. Each cycle among them goes through a place from `temporaryFor`. */
export function sequence<Place>(
  copies: readonly Copy<Place>[],
  temporaryFor: (cycles: readonly Place[]) => Place,
): Copy<Place>[] {
  const sources = new Map<Place, Place>();
  const readers = new Map<Place, number>();
  for (const { from, to } of copies) {
    if (from === to) continue;
    sources.set(to, from);
    readers.set(from, (readers.get(from) ?? 0) + 1);
  }

  const ordered: Copy<Place>[] = [];
  /** Writes `start` if nothing has yet to read it, then the place that it came from, and so on. */
  const drain = (start: Place): void => {
    for (let to = start, from = sources.get(to); from !== undefined; to = from, from = sources.get(to)) {
      if ((readers.get(to) ?? 0) > 0) return;
      ordered.push({ from, to });
      sources.delete(to);
      readers.set(from, (readers.get(from) ?? 0) - 1);
    }
  };
  for (const { to } of copies) drain(to);
  if (sources.size === 0) return ordered;

  // Only disjoint cycles are left.
  const temporary = temporaryFor([...sources.keys()]);
  for (const [to, from] of sources) {
    ordered.push({ from, to: temporary });
    sources.set(to, temporary);
    readers.set(from, 0);
    drain(from);
  }
  return ordered;
}
