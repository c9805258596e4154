// The formats Turtle, N3 and TriG.

import type { Quad, Term } from '@rdfjs/types'
import { Writer } from 'n3'
import { arcOf, flatten, objectsIn, type Item, type ResourceNode } from '../../model/tree.js'
import { escapeIri } from '../../rdf/iri.js'
import { abbreviate, PREFIXES, rdf, SCHEMA, xsd } from '../../rdf/namespaces.js'
import { parseTurtle, type TurtleSyntax } from '../../rdf/parse/turtle.js'
import { mapIri, namedNode, quad } from '../../rdf/terms.js'
import { inPieces, mapPaced, pause } from '../../util/pacing.js'
import type { RenderInput, Format } from '../format.js'
import { withoutRepeats } from './repeats.js'

export function reading(syntax: TurtleSyntax): NonNullable<Format['read']> {
  return (text, { base, limits }) => ({ quads: parseTurtle(text, { syntax, base, limits }) })
}

const anyTurtle = { rdf: true, read: reading('Turtle'), write: writeTurtle }

export const turtle = { ...anyTurtle, mediaType: 'text/turtle', name: 'ttl', label: 'Turtle' }

/** N3 and TriG are written as Turtle, which is valid in both. hydra-box's clients use them. */
export const n3 = { ...anyTurtle, mediaType: 'text/n3' }
export const trig = { ...anyTurtle, mediaType: 'application/trig', read: reading('TriG') }

type Nested = Parameters<Writer['blank']>[0]

async function writeTurtle({ node: tree, model }: RenderInput): Promise<string> {
  const root = withoutRepeats(tree)
  const writer = new Writer({ prefixes: await usedPrefixes(flatten(root), model.prefixes) })
  const subjects = [root]

  function termOf(item: Item): Term {
    if (item.termType === 'List')
      return writer.list(item.items.map(termOf) as Quad['object'][]) as never
    if (item.termType !== 'Node') return mapIri(item, escapeIri)
    if (!item.id) return writer.blank(triplesOf(item, root.id ?? namedNode('')) as Nested & Quad[])
    subjects.push(item)
    return termOf(item.id)
  }

  function triplesOf(node: ResourceNode, subject: Term): Quad[] {
    subjects.push(...node.included)
    const types = node.types.map((type) => quad(subject, rdf.type, escapeIri(type)))
    return types.concat(
      node.entries.flatMap((entry) => {
        const { predicate, reversed } = arcOf(entry)
        return objectsIn(entry)
          .map(termOf)
          .map((value) => {
            return quad(
              reversed ? value : subject,
              escapeIri(predicate),
              reversed ? subject : value,
            )
          })
      }),
    )
  }

  for (const [at, node] of subjects.entries()) {
    const triples = triplesOf(node, node.id ? termOf(node.id) : writer.blank([]))
    for await (const piece of inPieces(triples)) writer.addQuads(piece)
    if (at % 100 === 99) await pause()
  }
  let text = ''
  writer.end((_error, result: string) => (text = result))
  return text
}

async function usedPrefixes(
  quads: Quad[],
  authors: Readonly<Record<string, string>>,
): Promise<Record<string, string>> {
  const known: Record<string, string> = { schema: SCHEMA, ...PREFIXES, ...authors }
  const used: Record<string, string> = {}
  const seen = new Set<string>()
  await mapPaced(quads, ({ subject, predicate, object }) => {
    for (const iri of [subject, predicate, object].map(iriToAbbreviate)) {
      const prefix =
        seen.size < seen.add(iri).size ? abbreviate(iri, known)?.split(':')[0] : undefined
      if (prefix !== undefined) used[prefix] = known[prefix] ?? ''
    }
  })
  return used
}

function iriToAbbreviate(term: Term): string {
  if (term.termType !== 'Literal') return term.value === rdf.type ? '' : term.value
  const unwritten: string[] = [xsd.string, xsd.integer, xsd.decimal, xsd.boolean, rdf.langString]
  return unwritten.includes(term.datatype.value) ? '' : term.datatype.value
}
