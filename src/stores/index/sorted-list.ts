// A sorted array with binary search and bulk updates.

const MANY = 200

/** An array kept in order. `compare` must tell any two items apart. */
export class SortedList<Item> {
  items: Item[]

  constructor(
    items: Iterable<Item>,
    readonly compare: (a: Item, b: Item) => number,
  ) {
    this.items = [...items].sort(compare)
  }

  /** Returns the first position whose item does not pass `before`. */
  seek(before: (item: Item) => boolean): number {
    let [low, high] = [0, this.items.length]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (before(this.items[middle] as Item)) low = middle + 1
      else high = middle
    }
    return low
  }

  /**
   * Removes and adds items. `removed` must be in the list, and must hold every item of each owner
   * that it has one of.
   */
  replace(
    removed: readonly Item[],
    added: readonly Item[],
    ownerOf: (item: Item) => unknown,
  ): void {
    if (removed.length + added.length < MANY) {
      for (const item of removed) this.items.splice(this.#positionOf(item), 1)
      for (const item of added) this.items.splice(this.#positionOf(item), 0, item)
      return
    }
    // Each splice moves the whole rest, so many changes are made in one pass.
    const gone = new Set(removed.map(ownerOf))
    this.items = this.items.filter((item) => !gone.has(ownerOf(item)))
    const merged: Item[] = []
    let at = 0
    for (const item of added.toSorted(this.compare)) {
      for (const end = this.#positionOf(item); at < end;) merged.push(this.items[at++] as Item)
      merged.push(item)
    }
    this.items = merged.concat(this.items.slice(at))
  }

  #positionOf(item: Item): number {
    return this.seek((other) => this.compare(other, item) < 0)
  }
}
