// What the SPARQL store keeps beside the data: revisions, and the exact form of literals.

import type { Quad, Term } from '@rdfjs/types'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { rebase, withoutFragment } from '../../rdf/iri.js'
import { BOX, PREFIXES, xsd } from '../../rdf/namespaces.js'
import {
  blankNode,
  literal,
  mapIri,
  namedNode,
  quad,
  taggedLiteral,
  termKey,
  tripleKey,
} from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { compareText } from '../../util/text.js'

/**
 * What Boxturtle keeps on an endpoint beside the data, in one graph. This is version 1 of that
 * format: a later one must use other terms, and still read these.
 */
export const META = {
  graph: `${BOX}meta`,
  /** On a resource: a token that changes with every commit. */
  revision: `${BOX}revision`,
  /** On a resource: JSON with the exact form of each literal that an engine might respell. */
  exact: `${BOX}exact`,
  /**
   * On a resource, with an index appended: a copy of that literal. The engine respells it as it
   * does the original, so they can be matched.
   */
  twin: `${BOX}twin:`,
  /** On a resource whose IRI has a fragment: that IRI without it. */
  document: `${BOX}document`,
  /** On a commit: a receipt, kept until the writer has seen that its update took place. */
  committed: `${BOX}committed`,
  /** On the graph itself: a base whose seed data has been loaded. */
  seeded: `${BOX}seeded`,
  /**
   * On the graph itself: a note that names a property which a description has hidden or guarded.
   */
  protected: `${BOX}protected`,
}

/** Blank nodes are stored as IRIs: engines relabel them, and Virtuoso cannot insert them. */
const BLANK = `${BOX}blank:`

/**
 * The subject's key, the property, the lexical form, and `@` with a language or else a datatype.
 */
type ExactLiteral = [string, string, string, string]

export interface StoredTriples {
  readonly data: Quad[]
  readonly meta: Quad[]
}

const STAND_IN = `${BOX}as:`

/** Returns the datatype under which a duration is stored on an engine that would spoil it. */
export const standInFor = (datatype: string): string => rebase(datatype, PREFIXES.xsd, STAND_IN)

/** Returns a value with the datatype that its stand-in is for. */
export const withoutStandIn = (term: Term): Term =>
  term.termType === 'Literal' ? mapIri(term, (type) => rebase(type, STAND_IN, PREFIXES.xsd)) : term

export const isDuration = (term: Term): boolean =>
  term.termType === 'Literal' && datatypeOf(term.datatype.value).group === 'duration'

/** Whether an engine might give a literal back in another spelling, or with fewer digits. */
export function mayBeRespelled(term: Term): boolean {
  if (term.termType !== 'Literal') return false
  const {
    value,
    language,
    datatype: { value: datatype },
  } = term
  if (language) return language !== language.toLowerCase()
  if (datatype === xsd.integer) return !/^(0|-?[1-9]\d{0,8})$/.test(value)
  if (datatype === xsd.date) return !/^[1-9]\d{3}-\d\d-\d\d$/.test(value)
  return datatype !== xsd.string && datatype.startsWith(PREFIXES.xsd)
}

export function toStored(
  iri: string,
  quads: readonly Quad[],
  token: string,
  keepsDurations: boolean,
): StoredTriples {
  const skolem = (term: Term): Term =>
    term.termType === 'BlankNode' ? namedNode(BLANK + term.value) : term
  const data = quads.map((q) => quad(skolem(q.subject), q.predicate, skolem(q.object)))
  // An engine may merge 1 into 01, so a fragile literal's neighbours are kept as well.
  const fragile = [
    ...groupBy(data, ({ subject, predicate }) => `${subject.value} ${predicate.value}`).values(),
  ]
    .filter((siblings) => siblings.some(({ object }) => mayBeRespelled(object)))
    .flat()
    .flatMap(({ subject, predicate, object }) =>
      object.termType === 'Literal' ? { subject, predicate, object } : [],
    )
  const exact = fragile.map(
    ({ subject, predicate, object: { value, language, datatype } }): ExactLiteral => [
      subject.value,
      predicate.value,
      value,
      language ? `@${language}` : datatype.value,
    ],
  )
  const meta = [
    quad(iri, META.revision, literal(token)),
    ...(iri.includes('#') ? [quad(iri, META.document, withoutFragment(iri))] : []),
    ...(exact.length > 0 ? [quad(iri, META.exact, literal(JSON.stringify(exact)))] : []),
    ...fragile.map(({ object }, at) => quad(iri, META.twin + at, object)),
  ]
  const withStandIn = (q: Quad): Quad =>
    isDuration(q.object) ? quad(q.subject, q.predicate, mapIri(q.object, standInFor)) : q
  return keepsDurations
    ? { data, meta }
    : { data: data.map(withStandIn), meta: meta.map(withStandIn) }
}

/** Returns a key that is equal for values that an engine may merge. To Virtuoso, `true` is 1. */
function mergedKey(term: Term): string {
  const key = valueKey(term)
  return key[0] === 'b' ? valueKey(literal(Number(key === 'btrue'))) : key
}

/**
 * Rebuilds a resource from what the endpoint holds. A literal gets its exact form back only while
 * it equals its twin, so that an edit from outside shows.
 */
export function fromStored(
  iri: string,
  { data, meta }: StoredTriples,
): { quads: Quad[]; token: string | undefined } {
  const notes = new Map(meta.map(({ predicate, object }) => [predicate.value, object]))
  const exact = JSON.parse(notes.get(META.exact)?.value ?? '[]') as ExactLiteral[]
  const place = (subject: string, property: string, value: Term | undefined): string =>
    `${subject} ${property} ${value && mergedKey(value)}`
  const originals = groupBy(
    exact.map(([subject, property, value, kind], at) => ({
      key: place(subject, property, notes.get(META.twin + at)),
      twin: notes.get(META.twin + at),
      term: kind[0] === '@' ? taggedLiteral(value, kind.slice(1)) : literal(value, kind),
    })),
    ({ key }) => key,
  )
  const unskolem = (term: Term): Term =>
    term.termType === 'NamedNode' && term.value.startsWith(BLANK)
      ? blankNode(term.value.slice(BLANK.length))
      : term

  const graph = namedNode(iri)
  const triples = new Map<string, Quad>()
  for (const { subject, predicate, object } of data) {
    const equal =
      originals.size > 0
        ? originals.get(place(termKey(subject), predicate.value, object))
        : undefined
    // Value keys ignore language, so compare text exactly, or it could come back in a language that
    // was removed.
    const [kind] = valueKey(object)
    const isTwin = ({ twin }: { twin?: Term }): boolean => twin?.equals(object) ?? false
    // They also make a year equal to its first day, which an edit may have put in its place.
    const isReplaced = kind === 'd' && !object.value.includes('T') && !equal?.some(isTwin)
    const mine = (kind === 's' ? equal?.filter(isTwin) : isReplaced ? [] : equal) ?? []
    const given = withoutStandIn(object)
    for (const value of mine.length > 0 ? mine.map(({ term }) => term) : [given]) {
      const restored = quad(unskolem(subject), predicate, unskolem(value), graph)
      triples.set(tripleKey(restored), restored)
    }
  }
  // Engines answer in any order, and the same revision must give the same bytes.
  const quads = [...triples].sort(([a], [b]) => compareText(a, b)).map(([, triple]) => triple)
  return { quads, token: notes.get(META.revision)?.value }
}
