// Helpers for arrays and maps.

/** Adds an item to the list that a map holds under a key. */
export function append<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key)
  if (group) group.push(item)
  else groups.set(key, [item])
}

/** Groups items by a key, in the order given. */
export function groupBy<Key, Item>(
  items: Iterable<Item>,
  keyFor: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>()
  for (const item of items) append(groups, keyFor(item), item)
  return groups
}

/** Returns a value as an array. Null and undefined give an empty one. */
export function toArray<Item>(value: Item | Item[] | null | undefined): Item[] {
  if (value === null || value === undefined) return []
  return Array.isArray(value) ? value : [value]
}
