// Builds SPARQL text with every value escaped.

import type { Term } from '@rdfjs/types'
import { escapeIri } from '../../rdf/iri.js'
import { BOX, xsd } from '../../rdf/namespaces.js'

/** SPARQL text that is known to be well formed. Only this file can make one from a value. */
class Fragment {
  constructor(readonly text: string) {}
}

export type Sparql = Fragment
/** What may be put into a query. A bare string may not. A list is joined by spaces. */
export type Part = Sparql | Term | number | undefined | readonly Part[]

export function sparql(template: TemplateStringsArray, ...parts: Part[]): Sparql {
  return new Fragment(template.reduce((text, piece, at) => text + write(parts[at - 1]) + piece))
}

export function join(parts: readonly Part[], separator: ',' | '||' | '&&' | 'UNION'): Sparql {
  return new Fragment(parts.map(write).join(` ${separator} `))
}

export function iri(value: string): Sparql {
  return new Fragment(`<${escapeIri(value.toWellFormed())}>`)
}

/** Binds a variable to each IRI, and to one that names nothing: Virtuoso fails some queries on a list of one. */
export function eachIri(variable: Part, iris: readonly string[]): Sparql {
  return sparql`VALUES ${variable} { ${[...iris, `${BOX}nothing`].map(iri)} }`
}

/** Returns a function that makes a new variable on each call. */
export function variables(stem: 'v' | 'into' | 'count' = 'v'): () => Sparql {
  let count = 0
  return () => new Fragment(`?${stem}${count++}`)
}

function write(part: Part): string {
  if (part === undefined) return ''
  if (part instanceof Fragment) return part.text
  if (typeof part === 'number') {
    if (Number.isSafeInteger(part) && part >= 0) return String(part)
    throw new RangeError(`${part} cannot stand in a query.`)
  }
  if (!('termType' in part)) return part.map(write).join(' ')
  if (part.termType === 'NamedNode') return iri(part.value).text
  if (part.termType !== 'Literal')
    throw new TypeError(`A ${part.termType} cannot stand in a query.`)
  const text = `"${escapeString(part.value)}"`
  if (!part.language)
    return part.datatype.value === xsd.string ? text : `${text}^^${write(part.datatype)}`
  if (/^[a-z]+(-[a-z0-9]+)*$/i.test(part.language)) return `${text}@${part.language}`
  throw new TypeError('A language tag is not well formed.')
}

const ESCAPES: Record<string, string> = {
  '"': '\\"',
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
}

/**
 * Escapes a literal's text. A `u` after a backslash is escaped too, since some engines undo \u
 * escapes before they parse.
 */
function escapeString(text: string): string {
  return text
    .toWellFormed()
    .replace(
      /["\\\p{Cc}]|(?<=\\)[uU]/gu,
      (c) => ESCAPES[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
}
