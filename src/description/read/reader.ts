// Typed access to a description's triples, with the list of what is wrong in them.

import type { Term } from '@rdfjs/types'
import type { Diagnostic } from '../../errors/diagnostics.js'
import { listWithOr, nearest } from '../../errors/wording.js'
import type { Translations } from '../../model/titles.js'
import type { Graph } from '../../rdf/graph.js'
import { PENDING_BASE, rebase } from '../../rdf/iri.js'
import { languageOf } from '../../rdf/languages.js'
import { abbreviate, BOX, box, CODE, hydra, PREFIXES, rdfs } from '../../rdf/namespaces.js'
import { locationOf } from '../../rdf/parse/files.js'

type Nodes = Term | string | readonly Term[]

/** Reads typed values from a description, and notes what is wrong instead of stopping at it. */
export class Reader {
  readonly diagnostics: Diagnostic[] = []

  constructor(
    readonly graph: Graph,
    readonly base: string = PENDING_BASE,
    readonly prefixes: Readonly<Record<string, string>> = {},
  ) {}

  error(at: Term | undefined, message: string, fix?: string): undefined {
    this.#note({ severity: 'error', message, fix, at: at && locationOf(at) })
  }

  warn(at: Term | undefined, message: string, fix?: string): undefined {
    this.#note({ severity: 'warning', message, fix, at: at && locationOf(at) })
  }

  /** Runs a step whose errors count only as warnings. */
  leniently<Result>(step: () => Result): Result {
    const known = this.diagnostics.length
    const result = step()
    for (const fault of this.diagnostics.splice(known))
      this.diagnostics.push({ ...fault, severity: 'warning' })
    return result
  }

  /** Returns a term as its author would write it, with the description's prefixes. */
  name(term: Term | string): string {
    if (typeof term !== 'string' && term.termType !== 'NamedNode') {
      return term.termType === 'Literal' ? JSON.stringify(term.value) : '[ … ]'
    }
    const iri = typeof term === 'string' ? term : term.value
    const known = { ...this.prefixes, ...PREFIXES, box: BOX, code: CODE }
    return abbreviate(iri, known) ?? `<${rebase(iri, this.base, '/')}>`
  }

  /** The values on all the nodes, in their order. */
  all(nodes: Nodes, ...predicates: string[]): Term[] {
    const list: readonly (Term | string)[] = Array.isArray(nodes) ? nodes : [nodes as Term | string]
    return list.flatMap((node) => this.graph.out(node, ...predicates))
  }

  text(nodes: Nodes, ...predicates: string[]): string | undefined {
    return this.all(nodes, ...predicates)[0]?.value
  }

  /** Returns all the texts of a title and of a description, if either has several languages. */
  translations(
    nodes: Nodes,
    titles: string[] = [],
    descriptions: string[] = [],
  ): Translations | undefined {
    const title = this.all(nodes, ...titles, hydra.title, rdfs.label)
    const description = this.all(nodes, ...descriptions, hydra.description, rdfs.comment)
    const isTranslated = [title, description].some(
      (texts) => new Set(texts.map(languageOf)).size > 1,
    )
    return isTranslated ? { title, description } : undefined
  }

  flag(nodes: Nodes, ...predicates: string[]): boolean | undefined {
    const [term] = this.all(nodes, ...predicates)
    if (!term) return undefined
    if (/^(true|false|1|0)$/.test(term.value)) return term.value === 'true' || term.value === '1'
    return this.#expected(term, predicates, 'true or false')
  }

  count(nodes: Nodes, predicate: string, least = 0): number | undefined {
    const [term] = this.all(nodes, predicate)
    if (!term) return undefined
    if (/^\d+$/.test(term.value) && Number(term.value) >= least) return Number(term.value)
    return this.#expected(term, [predicate], `a whole number from ${least} up`)
  }

  /** Reads values that must be among some `box:` terms, and returns their local names. */
  choices<Name extends keyof typeof box>(
    nodes: Nodes,
    predicate: string,
    names: readonly Name[],
  ): Name[] {
    const chosen = this.all(nodes, predicate).flatMap((term) => {
      const name = names.find((candidate) => box[candidate] === term.value)
      return name ?? this.notAmong(term, predicate, names) ?? []
    })
    return [...new Set(chosen)]
  }

  notAmong(term: Term, predicate: string, names: readonly string[]): undefined {
    const near = nearest(term.value.replace(BOX, ''), names)
    return this.error(
      term,
      `${this.name(term)} is not a value of ${this.name(predicate)}.`,
      near ? `Did you mean box:${near}?` : `Use ${listWithOr(names.map((name) => `box:${name}`))}.`,
    )
  }

  #expected(term: Term, [predicate = '']: string[], form: string): undefined {
    return this.error(term, `${this.name(predicate)} takes ${form}, not ${this.name(term)}.`)
  }

  /**
   * Adds a diagnostic once. Subclasses read their superclasses' fields again, and would repeat it.
   */
  #note(diagnostic: Diagnostic): void {
    const same = (other: Diagnostic): boolean =>
      other.message === diagnostic.message && other.at === diagnostic.at
    if (!this.diagnostics.some(same)) this.diagnostics.push(diagnostic)
  }
}
