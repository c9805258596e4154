// Sorts without regard to case and accents, which SPARQL cannot. The endpoint gives every member's sort
// values, and they are sorted here. That measured several times faster than a REPLACE for each letter.

import type { Quad } from '@rdfjs/types'
import { BOX } from '../../../rdf/namespaces.js'
import { quad } from '../../../rdf/terms.js'
import { append } from '../../../util/collections.js'
import { inPieces } from '../../../util/pacing.js'
import type { MemberQuery, Members } from '../../contract.js'
import { MemberIndex } from '../../index/member-index.js'
import { withoutStandIn } from '../bookkeeping.js'
import { objectOf, selectAll, type Select } from '../complete.js'
import type { Layout } from '../layouts.js'
import { sparql } from '../syntax.js'
import { Patterns } from './patterns.js'

const INDEXED_AT_ONCE = 2000

export async function selectInFoldedOrder(
  select: Select,
  layout: Layout,
  query: MemberQuery,
): Promise<Members> {
  const values = new Map<string, Quad[]>()
  const order = query.order.map((sort, at) =>
    sort.path.length > 0 ? { ...sort, path: [`${BOX}sort:${at}`] } : sort,
  )
  for (const [at, { path }] of query.order.entries()) {
    const [property] = order[at]?.path ?? []
    if (!property) continue
    const patterns = new Patterns(layout)
    const member = sparql`?s`
    const selected = sparql`{ SELECT DISTINCT ?s WHERE { ${patterns.selecting(member, query)} FILTER(isIRI(?s)) } }`
    for (const row of await selectAll(
      select,
      sparql`${selected} OPTIONAL { ${patterns.reaching(member, path, sparql`?o`)} }`,
    )) {
      const [iri = '', value] = [row['s']?.value, objectOf(row)]
      // The index takes a resource with no triple for a deleted one.
      append(
        values,
        iri,
        value ? quad(iri, property, withoutStandIn(value)) : quad(iri, `${BOX}sort:none`, iri),
      )
    }
  }
  const rest = { ...query, types: [], where: [], order }
  const index = new MemberIndex({ resources: async () => [], async *triples() {} })
  await index.load(rest)
  for await (const piece of inPieces([...values], INDEXED_AT_ONCE))
    index.update(new Map(piece.map(([iri, quads]) => [iri, { quads }])))
  return index.answer(rest)
}
