// Cuts a large JSON-LD document into its nodes as it is read.

export interface Element {
  readonly text: string
  readonly line: number
}

/**
 * Cuts the elements out of a top-level array, or out of `@graph`, as the text comes. It checks
 * nothing.
 */
export class JsonSplitter {
  /** The document without those elements. */
  envelope = ''
  #depth = 0
  #inString = false
  #escaped = false
  /** The depth of the array whose elements are being cut, while the text is inside it. */
  #arrayDepth: number | undefined
  #element = ''
  #line = 1
  #elementLine = 1

  feed(piece: string): Element[] {
    const elements: Element[] = []
    let start = 0
    const cut = (end: number): string => piece.slice(start, (start = end))
    for (let at = 0; at < piece.length; at++) {
      const c = piece[at]
      if (c === '\n') this.#line++
      if (this.#inString) {
        this.#inString = this.#escaped || c !== '"'
        this.#escaped = !this.#escaped && c === '\\'
      } else if (c === '"') this.#inString = true
      else if (this.#depth === this.#arrayDepth && (c === ',' || c === ']')) {
        const text = this.#element + cut(at)
        if (c === ',' || text.trim()) elements.push({ text, line: this.#elementLine })
        this.#element = ''
        if (c === ',') start++
        else [this.#arrayDepth, this.#depth] = [undefined, this.#depth - 1]
        this.#elementLine = this.#line
      } else if (c === '{' || c === '[') {
        if (++this.#depth > 2 || c === '{' || this.#arrayDepth) continue
        this.envelope += cut(at + 1)
        if (this.#depth === 2 && !/"@graph"\s*:\s*\[$/.test(this.envelope.slice(-200))) continue
        this.#arrayDepth = this.#depth
        this.#elementLine = this.#line
      } else if (c === '}' || c === ']') this.#depth--
    }
    if (this.#arrayDepth) this.#element += cut(piece.length)
    else this.envelope += cut(piece.length)
    return elements
  }
}
