export function append<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key)
  if (group) group.push(item)
  else groups.set(key, [item])
}

export function groupBy<Key, Item>(
  items: Iterable<Item>,
  keyFor: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>()
  for (const item of items) append(groups, keyFor(item), item)
  return groups
}

export function toArray<Item>(value: Item | Item[] | null | undefined): Item[] {
  if (value === null || value === undefined) return []
  return Array.isArray(value) ? value : [value]
}
