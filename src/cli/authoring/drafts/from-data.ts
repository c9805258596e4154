// Drafts classes and their fields from RDF data.

import type { Literal, Term } from '@rdfjs/types'
import { withSubclasses } from '../../../description/hierarchy.js'
import { isWellTyped } from '../../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../../rdf/datatypes/table.js'
import { distinctTerms, Graph } from '../../../rdf/graph.js'
import { localName, PENDING_BASE, withoutFragment } from '../../../rdf/iri.js'
import { BOX, PREFIXES, rdf, xsd } from '../../../rdf/namespaces.js'
import { mapTerms, namedNode, termKey } from '../../../rdf/terms.js'
import { groupBy } from '../../../util/collections.js'
import { collectionFor, unusedPath, type DraftClass, type DraftField } from './draft.js'

const MAX_DEPTH = 3
const MAX_DATATYPES = 4

/** Returns the value if all are the same, and otherwise undefined. */
function agreed<Value>(values: readonly Value[]): Value | undefined {
  return new Set(values).size === 1 ? values[0] : undefined
}

/** Whether an IRI is a term of a vocabulary that describes APIs, and so no class or field of one. */
const isOurs = (iri: string): boolean =>
  [PREFIXES.hydra, PREFIXES.sh, BOX].some((namespace) => iri.startsWith(namespace))

/** Returns the types of a subject that can be classes of an API. */
export const classesOf = (graph: Graph, node: Term): string[] =>
  graph
    .out(node, rdf.type)
    .flatMap(({ termType, value }) => (termType === 'NamedNode' && !isOurs(value) ? value : []))

/** Returns the subjects that have an IRI. */
export const namedSubjects = (graph: Graph): Term[] =>
  distinctTerms(graph.quads.map(({ subject }) => subject)).filter(
    ({ termType }) => termType === 'NamedNode',
  )

/** Gives IRIs to the typed blank nodes at the top of data that would otherwise have nothing to serve. */
export function withNamedTops(graph: Graph, tell: (note: string) => void): Graph {
  if (namedSubjects(graph).some((node) => classesOf(graph, node).length > 0)) return graph
  const linked = new Set(graph.quads.map(({ object }) => termKey(object)))
  const names = new Map<string, Term>()
  for (const node of graph.subjects(rdf.type)) {
    const [type] = classesOf(graph, node)
    if (type && !linked.has(termKey(node)))
      names.set(
        termKey(node),
        namedNode(`${PENDING_BASE}${collectionFor(type).slice(1)}/${names.size + 1}`),
      )
  }
  if (names.size > 0)
    tell(
      `The data has no typed resource with an IRI, so ${names.size} blank nodes get one in the copy.`,
    )
  return new Graph(graph.quads.map((q) => mapTerms(q, (term) => names.get(termKey(term)) ?? term)))
}

/**
 * Returns the origin that most resources have, to be served under the base. There is none for data
 * that is relative already.
 */
export function mainOriginOf(graph: Graph): string | undefined {
  const subjects = namedSubjects(graph)
  const byOrigin = groupBy(
    subjects.filter((node) => classesOf(graph, node).length > 0),
    ({ value }) => /^https?:\/\/[^/?#@]+\//.exec(value)?.[0] ?? '',
  )
  const [[origin] = []] = [...byOrigin]
    .filter(([one]) => URL.canParse(one) && new URL(one).href === one)
    .sort(([, a], [, b]) => b.length - a.length)
  return subjects.some(({ value }) => value.startsWith(PENDING_BASE)) ? undefined : origin
}

const pathUnder = (home: string, iri: string): string =>
  iri.startsWith(home) ? iri.slice(home.length - 1) : ''

/** Returns the paths that no collection may have, for data that is served from under `home`. */
export function takenPaths(graph: Graph, home: string): Set<string> {
  const named = graph.quads.flatMap(({ subject, predicate, object }) => [
    subject,
    predicate,
    object,
  ])
  const paths = named.flatMap(({ termType, value }) =>
    termType === 'NamedNode' ? pathUnder(home, withoutFragment(value)) : [],
  )
  return new Set(['', '/api', '/graphql', '/health', ...paths])
}

/**
 * Drafts a class for each type in the data, with the narrowest fields that all its instances meet,
 * blank nodes and those of the subclasses in `ontology` too.
 */
export function draftFromData(
  graph: Graph,
  ontology: Graph,
  home: string,
  taken: Set<string>,
): DraftClass[] {
  const instances = namedSubjects(graph).flatMap((node) =>
    classesOf(graph, node).map((type) => ({ node, type })),
  )
  return Array.from(
    groupBy(instances, ({ type }) => type),
    ([iri, own]) => {
      const nodes = own.map(({ node }) => node)
      const all = distinctTerms(
        [...withSubclasses(ontology, [namedNode(iri)])].flatMap((type) =>
          graph.subjects(rdf.type, type),
        ),
      )
      // One instance's folder may be that of other things.
      const isTelling = (path: string): boolean =>
        nodes.length > 1 || path.toLowerCase().includes(localName(iri).toLowerCase().slice(0, 3))
      const used = new Set(
        nodes.flatMap((node) => graph.about(node)).map(({ predicate }) => predicate.value),
      )
      const folder = agreed(
        nodes.map(
          ({ value }) => /^((\/[\w~-][\w.~-]*)+)\/[^/#?]+$/.exec(pathUnder(home, value))?.[1],
        ),
      )
      return {
        iri,
        comment: `Drafted from ${nodes.length} in the data.`,
        collection: unusedPath(
          folder && !taken.has(folder) && isTelling(folder) ? folder : collectionFor(iri),
          taken,
        ),
        fields: fieldsOf(graph, all, 0).filter(({ property }) => used.has(property)),
      }
    },
  )
}

function fieldsOf(graph: Graph, nodes: readonly Term[], depth: number): DraftField[] {
  const triples = nodes
    .flatMap((node) => graph.about(node))
    .filter(({ predicate: { value } }) => value !== rdf.type && !isOurs(value))
  return Array.from(groupBy(triples, ({ predicate }) => predicate.value).keys(), (property) => {
    const given = nodes.map((node) => graph.out(node, property))
    const items = given.flat().flatMap((value) => graph.list(value) ?? [])
    const single = given.every((values) => values.length <= 1)
    const required = nodes.length > 1 && given.every((values) => values.length > 0)
    if (items.length > 0 && holdsOnlyLists(graph, property))
      return { property, ordered: true, ...kindOf(graph, items, depth) }
    const kind = kindOf(graph, given.flat(), depth)
    // A text may gain translations, however few it has now.
    if (depth > 0 || !kind.datatypes?.includes(rdf.langString))
      return { property, single, required, ...kind }
    const uniqueLang =
      !/^(alt|hidden|keyword)/.test(localName(property)) && given.every(hasOneInEachLanguage)
    return { property, required, uniqueLang, ...kind }
  })
}

/** Whether every subject that has a property has one list there. A resource may be of several classes. */
function holdsOnlyLists(graph: Graph, property: string): boolean {
  return graph
    .using(property)
    .every(
      ({ subject, object }) =>
        isOwnList(graph, object) && graph.out(subject, property).length === 1,
    )
}

/** Whether a term heads a list whose cells are blank nodes. One with an IRI is stored apart. */
function isOwnList(graph: Graph, head: Term): boolean {
  if (!graph.list(head)) return false
  let cell: Term | undefined = head
  while (cell?.termType === 'BlankNode') cell = graph.one(cell, rdf.rest)
  return cell?.value === rdf.nil
}

function hasOneInEachLanguage(values: readonly Term[]): boolean {
  const tags = values.flatMap(
    (value) => (value.termType === 'Literal' && value.language.toLowerCase()) || [],
  )
  return new Set(tags).size === tags.length
}

/** Returns what some values have in common: their datatypes, their class or their fields. */
function kindOf(
  graph: Graph,
  values: readonly Term[],
  depth: number,
): Pick<DraftField, 'datatypes' | 'link' | 'nested'> {
  if (values.every((value) => value.termType === 'Literal')) {
    const datatypes = [...new Set(values.map(({ datatype }) => datatype.value))]
    return datatypes.length <= MAX_DATATYPES && values.every(isKnownValid)
      ? { datatypes: datatypes.sort(plainTextLast) }
      : {}
  }
  if (values.every(({ termType }) => termType === 'NamedNode')) {
    const types = values.map((value) => classesOf(graph, value))
    return { link: types[0]?.find((type) => types.every((own) => own.includes(type))) ?? true }
  }
  const nests =
    depth < MAX_DEPTH &&
    values.every((value) => value.termType === 'BlankNode' && !graph.one(value, rdf.first))
  return nests ? { nested: fieldsOf(graph, distinctTerms(values), depth + 1) } : {}
}

/** Whether a literal would pass `sh:datatype`. XSD's rarer kinds of text have rules that are not known here. */
function isKnownValid(value: Literal): boolean {
  const { value: datatype } = value.datatype
  const isRare =
    datatype.startsWith(PREFIXES.xsd) &&
    datatypeOf(datatype).group === 'text' &&
    datatype !== xsd.string &&
    datatype !== xsd.anyURI
  return !isRare && isWellTyped(value)
}

/** A plain value takes the first datatype that it fits, and any fits a string. */
const plainTextLast = (a: string, b: string): number =>
  Number(/string$/i.test(a)) - Number(/string$/i.test(b))
