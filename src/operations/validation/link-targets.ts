// Reads the resources that a write links to, so that `sh:class` and `sh:node` can be checked.

import type { Quad, Term } from '@rdfjs/types'
import type { Shape } from '../../model/model.js'
import { findDescribed, type Resource } from '../../model/resource.js'
import { spellingsOf, withoutFragment } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { mapTerms, namedNode, quad, termKey, tripleKey } from '../../rdf/terms.js'
import { readResources, type ApiInstance } from '../../stores/resources.js'

type LinkTarget = Pick<Resource, 'iri' | 'types' | 'quads'>

/** Reads the resources that some triples link to, keyed by the IRI as the triples spell it. */
export async function readLinked(
  api: ApiInstance,
  quads: readonly Quad[],
  isLocal: (iri: string) => boolean,
): Promise<Map<string, Resource>> {
  const links = new Set<string>()
  for (const { predicate, object } of quads) {
    if (object.termType === 'NamedNode' && predicate.value !== rdf.type && !isLocal(object.value))
      links.add(object.value)
  }
  const spellings = Array.from(links, (iri) => spellingsOf(iri, api.model.base))
  const stored = await readResources(api, spellings.flat())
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

/**
 * Returns the graph to validate: the triples, and the stored types of what they link to. A link
 * with `sh:node` brings its whole target. A type that the triples claim for a linked resource is
 * left out.
 */
export function withLinkedTypes(
  quads: readonly Quad[],
  self: string,
  shape: Shape,
  lookUp: (iri: string) => LinkTarget | undefined,
): Quad[] {
  const graph: Quad[] = []
  const classChecked = new Set<string>()
  for (const { predicate, object } of quads) {
    if (
      object.termType !== 'NamedNode' ||
      predicate.value === rdf.type ||
      withoutFragment(object.value) === self
    )
      continue
    const field = shape.byProperty.get(predicate.value)
    const target = lookUp(object.value)
    if (field?.range) classChecked.add(object.value)
    if (field?.checksTarget)
      for (const q of target?.quads ?? []) graph.push(quad(q.subject, q.predicate, q.object))
    else for (const type of target?.types ?? []) graph.push(quad(object, rdf.type, type))
  }
  for (const { subject, predicate, object } of quads) {
    if (predicate.value !== rdf.type || !classChecked.has(termKey(subject)))
      graph.push(quad(subject, predicate, object))
  }
  return graph
}
