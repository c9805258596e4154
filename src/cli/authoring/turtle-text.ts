// Writes Turtle for people to edit.

import type { Quad, Term } from '@rdfjs/types'
import { Graph } from '../../rdf/graph.js'
import { escapeIri, PENDING_BASE, rebase } from '../../rdf/iri.js'
import { abbreviate, BOX, CODE, PREFIXES, rdf, SCHEMA, xsd } from '../../rdf/namespaces.js'
import { termKey } from '../../rdf/terms.js'

/** Writes nested, indented Turtle, and declares only the prefixes that it has used. */
export class TurtleText {
  readonly #prefixes: Readonly<Record<string, string>>
  readonly #used = new Set<string>()

  constructor(prefixes: Readonly<Record<string, string>> = {}) {
    this.#prefixes = { schema: SCHEMA, ...prefixes, ...PREFIXES, box: BOX, code: CODE }
  }

  name(iri: string): string {
    const short = abbreviate(iri, this.#prefixes)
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

  statements(quads: readonly Quad[]): string {
    const graph = new Graph(quads)
    const mentions = new Map<string, number>()
    for (const { object } of graph.quads)
      mentions.set(termKey(object), (mentions.get(termKey(object)) ?? 0) + 1)
    const nests = (term: Term): boolean =>
      term.termType === 'BlankNode' && mentions.get(termKey(term)) === 1
    const written = new Set<string>()

    const properties = (subject: Term, indent: string): string => {
      written.add(termKey(subject))
      const pairs = graph
        .about(subject)
        .map(
          ({ predicate, object }) =>
            `${predicate.value === rdf.type ? 'a' : this.name(predicate.value)} ${value(object, indent)}`,
        )
      return pairs.join(` ;\n${indent}`)
    }
    const value = (term: Term, indent: string): string => {
      if (!nests(term) || written.has(termKey(term))) return this.#term(term)
      return `[\n${indent}  ${properties(term, `${indent}  `)} ]`
    }
    // Blank nodes in a cycle are left over after the others, and get their labels.
    const subjects = graph.quads
      .map(({ subject }) => subject)
      .sort((a, b) => Number(nests(a)) - Number(nests(b)))
    let text = ''
    for (const subject of subjects)
      if (!written.has(termKey(subject)))
        text += `${this.#term(subject)} ${properties(subject, '  ')} .\n\n`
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
