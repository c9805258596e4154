// Writes Turtle for people to edit.

import type { Quad, Term } from '@rdfjs/types'
import { Graph } from '../../../rdf/graph.js'
import { escapeIri, PENDING_BASE, rebase } from '../../../rdf/iri.js'
import { abbreviate, BOX, CODE, PREFIXES, rdf, SCHEMA, xsd } from '../../../rdf/namespaces.js'
import { hasIri, termKey } from '../../../rdf/terms.js'

import { groupBy } from '../../../util/collections.js'

const MAX_INDENT = 40

/** Writes nested, indented Turtle, and declares only the prefixes that it has used. */
export class TurtleText {
  readonly #prefixes: Readonly<Record<string, string>>
  readonly #used = new Set<string>()

  constructor(prefixes: Readonly<Record<string, string>> = {}) {
    const usable = Object.entries(prefixes).filter(([prefix]) => /^([a-z][\w-]*)?$/i.test(prefix))
    this.#prefixes = {
      schema: SCHEMA,
      ...Object.fromEntries(usable),
      ...PREFIXES,
      box: BOX,
      code: CODE,
    }
  }

  abbreviated(iri: string): string | undefined {
    return abbreviate(iri, this.#prefixes)
  }

  name(iri: string): string {
    const short = this.abbreviated(iri)
    if (short) this.#used.add(short.slice(0, short.indexOf(':')))
    return short ?? relative(iri)
  }

  /** Returns the statements, after the declarations of the prefixes used so far. */
  file(statements: string): string {
    const lines = [...this.#used]
      .sort()
      .map((prefix) => `@prefix ${prefix}: ${relative(this.#prefixes[prefix] ?? '')} .\n`)
    return `${lines.join('')}\n${statements}`
  }

  /** Writes triples. With `keepsLabels` no blank node is nested, since another graph may share it. */
  statements(quads: readonly Quad[], keepsLabels = false): string {
    const graph = new Graph(quads)
    const mentions = new Map<string, number>()
    for (const { object } of graph.quads)
      mentions.set(termKey(object), (mentions.get(termKey(object)) ?? 0) + 1)
    const nests = (term: Term): boolean =>
      !keepsLabels && term.termType === 'BlankNode' && mentions.get(termKey(term)) === 1
    const [written, labelled] = [new Set<string>(), new Set<string>()]
    /** Returns the cells of a list that nothing else describes or links into. */
    const cellsOf = (head: Term): Term[] | undefined => {
      const cells: Term[] = []
      for (let cell: Term | undefined = head; cell; cell = graph.one(cell, rdf.rest)) {
        if (hasIri(cell, rdf.nil)) return cells
        if (
          !nests(cell) ||
          written.has(termKey(cell)) ||
          graph.about(cell).length !== 2 ||
          !graph.one(cell, rdf.first)
        )
          break
        cells.push(cell)
      }
      return undefined
    }

    const properties = (subject: Term, indent: string): string => {
      written.add(termKey(subject))
      const pairs = Array.from(
        groupBy(graph.about(subject), ({ predicate }) => predicate.value),
        ([property, own]) =>
          `${property === rdf.type ? 'a' : this.name(property)} ${own.map(({ object }) => value(object, indent)).join(', ')}`,
      )
      return pairs.join(` ;\n${indent}`)
    }
    const value = (term: Term, indent: string): string => {
      if (!nests(term) || written.has(termKey(term)) || indent.length > MAX_INDENT) {
        labelled.add(termKey(term))
        return this.#term(term)
      }
      const cells = cellsOf(term)
      for (const cell of cells ?? []) written.add(termKey(cell))
      if (cells)
        return `( ${cells.map((cell) => value(graph.one(cell, rdf.first) as Term, `${indent}  `)).join(' ')} )`
      return `[\n${indent}  ${properties(term, `${indent}  `)} ]`
    }
    // Blank nodes that are nested too deep, or in a cycle, are left over after the others.
    const subjects = graph.quads.map(({ subject }) => subject)
    let text = ''
    const write = (subject: Term): void => {
      if (!written.has(termKey(subject)))
        text += `${this.#term(subject)} ${properties(subject, '  ')} .\n\n`
    }
    for (const subject of subjects) if (!nests(subject)) write(subject)
    const byKey = new Map(subjects.map((subject) => [termKey(subject), subject]))
    for (const subject of [undefined, ...subjects]) {
      if (subject) write(subject)
      for (const key of labelled) {
        labelled.delete(key)
        if (byKey.has(key)) write(byKey.get(key) as Term)
      }
    }
    return text
  }

  #term(term: Term): string {
    if (term.termType === 'BlankNode') return `_:${term.value.replace(/\W/g, '_')}`
    if (term.termType !== 'Literal') return this.name(term.value)
    const text = JSON.stringify(term.value)
    if (term.language) return `${text}@${term.language}`
    return term.datatype.value === xsd.string ? text : `${text}^^${this.name(term.datatype.value)}`
  }
}

const relative = (iri: string): string => `<${escapeIri(rebase(iri, PENDING_BASE, '/'))}>`
