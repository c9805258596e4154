// Parses the results of SPARQL queries.

import { Problem } from '../../../errors/problem.js'
import { padYear } from '../../../rdf/datatypes/dates.js'
import { datatypeOf } from '../../../rdf/datatypes/table.js'
import { isJsonObject } from '../../../rdf/json.js'
import { blankNode, literal, namedNode, taggedLiteral, type Value } from '../../../rdf/terms.js'

export type Solution = Readonly<Record<string, Value | undefined>>

export function unusableAnswer(cause: string): Problem {
  return new Problem('store-error', 'The store gave an answer that cannot be used.', {
    cause: new Error(cause),
  })
}

/** Reads SPARQL 1.1 JSON results. */
export function parseResults(text: string): Solution[] {
  let json: unknown
  try {
    json = JSON.parse(text)
  } catch {
    throw unusableAnswer('The answer is not JSON. Is this the URL of a SPARQL endpoint?')
  }
  const bindings =
    isJsonObject(json) && isJsonObject(json['results']) && json['results']['bindings']
  if (!Array.isArray(bindings) || !bindings.every(isJsonObject))
    throw unusableAnswer('The answer holds no SPARQL results.')
  return bindings.map((binding) => {
    const row: Record<string, Value> = {}
    for (const name in binding) row[name] = toTerm(binding[name])
    return row
  })
}

function toTerm(json: unknown): Value {
  const { type, value, datatype, 'xml:lang': language } = isJsonObject(json) ? json : {}
  if (typeof value !== 'string') throw unusableAnswer('A result has no value, or is a triple term.')
  if (type === 'uri') return namedNode(value)
  // Labels such as nodeID://b10001 are not valid in Turtle.
  if (type === 'bnode')
    return blankNode(`f${value.replace(/[^a-z0-9]/gi, (c) => `_${c.charCodeAt(0)}`)}`)
  if (type !== 'literal' && type !== 'typed-literal')
    throw unusableAnswer('A result has an unknown type.')
  if (typeof language === 'string' && language) return taggedLiteral(value, language)
  // Virtuoso writes 44 BC as -044.
  if (typeof datatype === 'string' && datatypeOf(datatype).group === 'instant' && value[0] === '-')
    return literal(padYear(value), datatype)
  return literal(value, typeof datatype === 'string' ? datatype : undefined)
}

/** Returns the value of a COUNT, or undefined if its row is missing. */
export function countIn(rows: readonly Solution[], name: string): number | undefined {
  const text = rows.find((row) => row[name])?.[name]?.value
  return text !== undefined && /^\d+$/.test(text) ? Number(text) : undefined
}
