// Reads the resources that a write links to, so that `sh:class` and `sh:node` can be checked.

import type { Quad, Term } from '@rdfjs/types'
import { resolveReference } from '../../model/addresses.js'
import { rangesOf } from '../../model/fields.js'
import type { Model, Shape } from '../../model/model.js'
import { findDescribed, type Resource } from '../../model/resource.js'
import { spellingsOf, withoutFragment } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { hasIri, mapTerms, namedNode, quad, termKey, tripleKey } from '../../rdf/terms.js'
import { readResources, readTypes, type ApiInstance } from '../../stores/resources.js'
import { withOpenLists } from './ordered-items.js'

type LinkTarget = Pick<Resource, 'iri' | 'types' | 'quads'>

/** Finds the resource at an IRI, as a commit would leave it. */
export type LookUp = (iri: string) => LinkTarget | undefined

/**
 * Reads the resources that some triples link to, keyed by the IRI as the triples spell it. Only the
 * target of a field with `sh:node` is read whole, and of the others their types.
 */
export async function readLinked(
  api: ApiInstance,
  quads: readonly Quad[],
  /** Whether a resource need not be read, since the caller has it. */
  isLocal: (iri: string) => boolean,
  /** The shape of the triples, if that may not be a class's. */
  shape?: Shape,
): Promise<Map<string, Resource>> {
  const fields = [...api.model.fields.map(({ field }) => field), ...(shape?.fields ?? [])]
  const checked = new Set(fields.flatMap((one) => (one.checksTarget ? one.property : [])))
  const [links, whole] = [new Set<string>(), new Set<string>()]
  for (const { predicate, object } of quads) {
    if (object.termType !== 'NamedNode' || predicate.value === rdf.type || isLocal(object.value))
      continue
    links.add(object.value)
    if (checked.has(predicate.value) || (checked.size > 0 && predicate.value === rdf.first))
      whole.add(object.value)
  }
  const spellings = Array.from(links, (iri) => [
    ...new Set([iri, ...spellingsOf(resolveReference(api.model, iri), api.model.base)]),
  ])
  const names = (isWhole: boolean): string[] => [
    ...new Set(spellings.filter(([iri = '']) => whole.has(iri) === isWhole).flat()),
  ]
  const stored = new Map([
    ...(await readTypes(api, names(false))),
    ...(await readResources(api, names(true))),
  ])
  const linked = new Map<string, Resource>()
  for (const [iri = '', ...others] of spellings) {
    const resource =
      [iri, ...others].map((name) => stored.get(name)).find(Boolean) ??
      findDescribed(api.model, iri)
    if (resource) linked.set(iri, resource)
  }
  return linked
}

/**
 * Rewrites each new link to the spelling under which its target is stored, so that filters and
 * deletes find it.
 */
export function respell(
  quads: readonly Quad[],
  linked: ReadonlyMap<string, LinkTarget>,
  previous: readonly Quad[] = [],
): readonly Quad[] {
  if ([...linked].every(([given, { iri }]) => given === iri)) return quads
  const old = new Set(previous.map(tripleKey))
  const stored = (term: Term): Term => {
    const target = term.termType === 'NamedNode' && linked.get(term.value)
    return target ? namedNode(target.iri) : term
  }
  const respelled = quads.map((q) => (old.has(tripleKey(q)) ? q : mapTerms(q, stored)))
  return respelled.every((q, at) => q === quads[at]) ? quads : respelled
}

/** Returns some triples without the types that they newly claim for a stored resource. */
export function withoutClaims(
  {
    iri,
    quads,
    previous,
  }: Pick<Resource, 'iri' | 'quads'> & { previous?: Pick<Resource, 'quads'> },
  linked: ReadonlyMap<string, LinkTarget>,
): readonly Quad[] {
  const isClaim = ({ subject, predicate }: Quad): boolean =>
    predicate.value === rdf.type &&
    subject.value !== iri &&
    linked.has(termKey(subject)) &&
    !previous?.quads.some((q) => q.subject.equals(subject))
  return quads.some(isClaim) ? quads.filter((q) => !isClaim(q)) : quads
}

/**
 * Returns the graph to validate: a resource's triples, and the types of what they link to, from the
 * store or else from the description. A link with `sh:node` brings its whole target. A type that the
 * triples claim for a link's target counts only for an outside IRI that is not stored.
 */
export function withLinkedTypes(
  model: Model,
  { iri: self, quads: given }: Pick<Resource, 'iri' | 'quads'>,
  shape: Shape,
  lookUp: LookUp,
): Quad[] {
  const quads = withOpenLists(model, given)
  const graph: Quad[] = []
  const disbelieved = new Set<string>()
  for (const { predicate, object } of quads) {
    if (object.termType !== 'NamedNode' || predicate.value === rdf.type || object.value === self)
      continue
    const field = shape.byProperty.get(predicate.value)
    const target = lookUp(object.value)
    const isAddress = object.value.startsWith(model.base) && withoutFragment(object.value) !== self
    if (field && rangesOf(field).length > 0 && (target || (isAddress && !field.nested)))
      disbelieved.add(object.value)
    const about = target ? withOpenLists(model, target.quads) : model.graph.describe(object)
    for (const q of about) {
      const isType =
        q.predicate.value === rdf.type && hasIri(q.subject, target?.iri ?? object.value)
      if (field?.checksTarget || isType)
        graph.push(quad(isType ? object : q.subject, q.predicate, q.object))
    }
  }
  for (const { subject, predicate, object } of quads) {
    if (predicate.value !== rdf.type || !disbelieved.has(termKey(subject)))
      graph.push(quad(subject, predicate, object))
  }
  return graph
}
