/** An array kept in order. `compare` must tell any two items apart. */
export class SortedList<Item> {
  readonly items: Item[]

  constructor(
    items: Iterable<Item>,
    readonly compare: (a: Item, b: Item) => number,
  ) {
    this.items = [...items].sort(compare)
  }

  /** The first position whose item is not `before` the one sought. */
  seek(before: (item: Item) => boolean): number {
    let [low, high] = [0, this.items.length]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (before(this.items[middle] as Item)) low = middle + 1
      else high = middle
    }
    return low
  }

  insert(item: Item): void {
    this.items.splice(this.#positionOf(item), 0, item)
  }

  /** The item must be there. */
  remove(item: Item): void {
    this.items.splice(this.#positionOf(item), 1)
  }

  #positionOf(item: Item): number {
    return this.seek((other) => this.compare(other, item) < 0)
  }
}
