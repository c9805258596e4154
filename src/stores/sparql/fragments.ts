// Finds the resources on an endpoint whose IRIs are fragments of a document.

import { META } from './bookkeeping.js'
import { selectForEach, type Select } from './complete.js'
import { iri, sparql, type Sparql } from './syntax.js'

/** How long it is believed that there are none, since another replica may store the first. */
const TRUSTED_MS = 10_000

/** Lists a document's fragments. While the endpoint has none at all, that costs no query. */
export class Fragments {
  #hasAny = false
  #check: { readonly at: number; readonly done: Promise<void> } | undefined

  constructor(private readonly select: Select) {}

  /** Notes that one is about to be stored. */
  expect(): void {
    this.#hasAny = true
  }

  async of(document: string): Promise<string[]> {
    await this.refresh()
    if (!this.#hasAny) return []
    const rows = await selectForEach(this.select, [document], () => fragmentsOf(iri(document)))
    return rows.flatMap(({ s }) => s?.value ?? [])
  }

  /** Asks whether the endpoint has any, unless that is known or was asked a moment ago. */
  refresh(): Promise<void> {
    if (this.#hasAny) return Promise.resolve()
    if (this.#check && Date.now() - this.#check.at < TRUSTED_MS) return this.#check.done
    const done = this.select(sparql`SELECT ?s WHERE { ${fragmentsOf(sparql`?o`)} } LIMIT 1`).then(
      (rows) => void (this.#hasAny ||= rows.length > 0),
      (error: unknown) => {
        this.#check = undefined
        throw error
      },
    )
    this.#check = { at: Date.now(), done }
    return done
  }
}

const fragmentsOf = (document: Sparql): Sparql =>
  sparql`GRAPH ${iri(META.graph)} { ?s ${iri(META.document)} ${document} }`
