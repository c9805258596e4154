// Lists the resources on an endpoint, for an export and for `match`.

import { BOX } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import type { Pattern } from '../base-store.js'
import { META } from './bookkeeping.js'
import type { Select } from './complete.js'
import { subjectLayout, type Layout } from './layouts.js'
import { iri, sparql, variables, type Sparql } from './syntax.js'

const NAMES_AT_ONCE = 200

/** Returns a pattern for a triple of the resource ?g. */
export function ownTriple(layout: Layout, rest: Sparql): Sparql {
  return layout.triple(sparql`?g`, sparql`?g ${rest}`, variables())
}

export const isUnder = (base: string): Sparql =>
  sparql`FILTER(STRSTARTS(STR(?g), ${literal(base)}))`

/** Lists the graphs under a base and any other that Boxturtle wrote or, by subject, the subjects under it. */
export function namesUnder(select: Select, layout: Layout, base: string): AsyncIterable<string[]> {
  const pattern =
    layout === subjectLayout
      ? sparql`${ownTriple(layout, sparql`?p ?o`)} ${isUnder(base)}`
      : sparql`{ GRAPH ?g { ?s ?p ?o } ${isUnder(base)} }
          UNION { GRAPH ${iri(META.graph)} { ?g ${iri(META.revision)} ?token } }`
  return namesIn(select, pattern)
}

/** Lists the resources that may have a triple of some pattern. */
export function namesMatching(
  select: Select,
  layout: Layout,
  { subject, predicate, object }: Pattern,
): AsyncIterable<string[]> {
  if (layout === subjectLayout) return namesIn(select, ownTriple(layout, sparql`?any ?thing`))
  // Literals and blank nodes are stored in other forms, so only IRIs narrow the search.
  const part = (term: Pattern['subject'], variable: Sparql): Sparql =>
    term?.termType === 'NamedNode' ? iri(term.value) : variable
  const triple = sparql`${part(subject, sparql`?s`)} ${part(predicate, sparql`?p`)} ${part(object, sparql`?o`)}`
  return namesIn(
    select,
    sparql`GRAPH ?g { ${triple} } FILTER(!STRSTARTS(STR(?g), ${literal(BOX)}))`,
  )
}

/**
 * Yields the values of ?g in batches. It pages by the last name seen, so no cap on rows or
 * offsets can cut it short.
 */
async function* namesIn(select: Select, pattern: Sparql): AsyncIterable<string[]> {
  for (let last = ''; ;) {
    const rows =
      await select(sparql`SELECT DISTINCT ?g WHERE { ${pattern} FILTER(isIRI(?g) && STR(?g) > ${literal(last)}) }
      ORDER BY STR(?g) LIMIT ${NAMES_AT_ONCE}`)
    const names = rows.flatMap(({ g }) => g?.value ?? [])
    if (names.length === 0) return
    yield names
    last = names.at(-1) ?? ''
  }
}
