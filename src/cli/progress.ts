// Shows the progress of an import or an export.

const WIDTH = 24
const REDRAW_MS = 100

/** A progress bar on a terminal. Elsewhere it shows only notes. */
export class Progress {
  #label = ''
  #total: number | undefined
  #done = 0
  #drawn = 0

  constructor(
    private readonly output: Pick<NodeJS.WriteStream, 'write' | 'isTTY'> = process.stderr,
  ) {}

  /** Starts a stage. With no total, it shows a count instead of a bar. */
  start(label: string, total?: number): void {
    ;[this.#label, this.#total, this.#done, this.#drawn] = [label, total, 0, 0]
  }

  advance(count: number): void {
    this.#done += count
    if (!this.output.isTTY || Date.now() - this.#drawn < REDRAW_MS) return
    this.#drawn = Date.now()
    const share = Math.min(1, this.#done / (this.#total ?? 1))
    const bar = `[${'#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH)}] ${Math.floor(share * 100)}%`
    this.output.write(`\r\x1b[K${this.#label} ${this.#total ? bar : this.#done}`)
  }

  note(text: string): void {
    this.clear()
    this.output.write(`${text}\n`)
  }

  clear(): void {
    if (this.output.isTTY) this.output.write('\r\x1b[K')
  }
}
