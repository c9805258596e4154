// Drafts a description from schema.org's classes.

import { readFile } from 'node:fs/promises'
import { OperatorError } from '../../../errors/operator-error.js'
import { didYouMean, quote } from '../../../errors/wording.js'
import { Graph } from '../../../rdf/graph.js'
import { localName } from '../../../rdf/iri.js'
import { PREFIXES, rdf, rdfs, SCHEMA, xsd } from '../../../rdf/namespaces.js'
import { quad } from '../../../rdf/terms.js'
import { vendoredFile } from '../../../util/vendor.js'
import { collectionFor, type DraftClass, type DraftField } from './draft.js'

/** The datatypes of schema.org's ranges. For a property with several, the first here wins. */
const DATATYPES = Object.entries({
  DateTime: xsd.dateTime,
  Date: xsd.date,
  Time: xsd.time,
  Integer: xsd.integer,
  Number: xsd.decimal,
  Boolean: xsd.boolean,
  Text: xsd.string,
  URL: xsd.anyURI,
})
const OF_ANY_THING = ['name', 'description', 'url'].map((name) => SCHEMA + name)

/** Drafts the named classes, with their properties that hold plain values or link among them. */
export async function draftFromSchema(names: readonly string[]): Promise<DraftClass[]> {
  const triples = JSON.parse(await readFile(vendoredFile('schema-org.json'), 'utf8')) as [
    string,
    string,
    string,
  ][]
  const graph = new Graph(triples.map((triple) => quad(...triple)))
  const known = graph.subjects(rdf.type, `${PREFIXES.rdfs}Class`).map(({ value }) => value)
  const chosen = [...new Set(names)].map((name) => {
    if (known.includes(SCHEMA + name)) return SCHEMA + name
    throw new OperatorError(
      `schema.org has no class ${quote(name)}. ${didYouMean(name, known.map(localName)) ?? ''}`,
    )
  })

  function fieldFor(property: string): DraftField[] {
    const ranges = graph.out(property, `${SCHEMA}rangeIncludes`).map(({ value }) => value)
    const link = ranges.find((range) => chosen.includes(range))
    const datatype = link
      ? undefined
      : DATATYPES.find(([name]) => ranges.includes(SCHEMA + name))?.[1]
    const settled = graph.out(property, `${SCHEMA}supersededBy`, `${SCHEMA}isPartOf`).length === 0
    return settled && (link ?? datatype)
      ? [
          {
            property,
            link,
            datatypes: datatype ? [datatype] : [],
            single: true,
            required: property === `${SCHEMA}name`,
          },
        ]
      : []
  }

  return chosen.map((iri) => {
    const selfAndSuperclasses = new Set([iri])
    for (const one of selfAndSuperclasses)
      for (const { value } of graph.out(one, rdfs.subClassOf))
        if (value !== `${SCHEMA}Thing`) selfAndSuperclasses.add(value)
    const own = [...selfAndSuperclasses].flatMap((one) =>
      graph
        .subjects(`${SCHEMA}domainIncludes`, one)
        .map(({ value }) => value)
        .sort(),
    )
    const fields = [...new Set([...OF_ANY_THING, ...own])].flatMap(fieldFor)
    return {
      iri,
      comment: `https://schema.org/${localName(iri)} has more properties.`,
      collection: collectionFor(iri),
      fields,
    }
  })
}
