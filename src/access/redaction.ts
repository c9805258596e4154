// Removes from a handler's dataset what the agent may not read.

import type { Quad } from '@rdfjs/types'
import { toResource, type Resource } from '../model/resource.js'
import { EditableGraph } from '../rdf/editable-graph.js'
import { withoutFragment } from '../rdf/iri.js'
import { rdf } from '../rdf/namespaces.js'
import { distinctTriples, termKey } from '../rdf/terms.js'
import { readEach } from '../stores/resources.js'
import { groupBy } from '../util/collections.js'
import { pause } from '../util/pacing.js'
import type { AccessContext } from './access-context.js'
import { visibleQuads } from './shape-map.js'
import { AS_DECLARED, evaluateFieldRights, mayRead } from './permissions.js'

/**
 * Returns the quads that the agent may read. A stored resource is judged by its stored state, and
 * any other instance of the API's classes by the given triples.
 */
export async function redact(
  context: AccessContext,
  quads: readonly Quad[],
  own: Resource | undefined,
): Promise<Quad[]> {
  const { model } = context
  const graph = new EditableGraph(quads)
  const bySubject = groupBy(quads, ({ subject }) => termKey(subject))
  const stored = await readStored(context, quads, own)
  const resources = new Map(stored)
  for (const [iri, triples] of bySubject) {
    const isOther =
      triples[0]?.subject.termType === 'NamedNode' &&
      !stored.has(iri) &&
      withoutFragment(iri) !== own?.iri
    const given = isOther ? toResource(model, { iri, quads: triples }) : undefined
    if (given?.effectiveType.classes.length) resources.set(iri, given)
  }

  // A resource's rules cover its fragments, and the nodes that it reaches without passing another
  // resource.
  const fragments = groupBy(bySubject.keys(), withoutFragment)
  const withheld = new Set<Quad>()
  const owned = new Set<string>()
  for (const resource of resources.values()) {
    const keys = new Set([
      resource.iri,
      ...(fragments.get(resource.iri) ?? []).filter((key) => !resources.has(key)),
      ...(stored.get(resource.iri)?.quads ?? []).flatMap(({ subject }) =>
        subject.termType === 'BlankNode' ? termKey(subject) : [],
      ),
    ])
    for (const key of keys) {
      for (const { object } of bySubject.get(key) ?? [])
        if (graph.describes(object) && !resources.has(termKey(object))) keys.add(termKey(object))
      owned.add(key)
    }
    const part = [...keys].flatMap((key) => bySubject.get(key) ?? [])
    const isReadable = resource === own || (await mayRead(context, resource))
    const rights = isReadable ? await evaluateFieldRights(context, resource) : undefined
    // The stored triples tell which field holds a node, also where the handler left that link out.
    const withStored = stored.has(resource.iri)
      ? distinctTriples([...part, ...resource.quads])
      : part
    const visible = new Set(
      rights &&
        visibleQuads(
          model,
          { ...resource, quads: withStored },
          rights,
          stored.get(resource.iri)?.quads ?? [],
        ),
    )
    const isItsOwn = ({ subject }: Quad): boolean =>
      subject.termType === 'BlankNode' ||
      withoutFragment(subject.value) === withoutFragment(resource.iri)
    for (const q of part) if (!visible.has(q) && (rights || isItsOwn(q))) withheld.add(q)
    await pause()
  }

  const loose = quads.filter(({ subject }) => !owned.has(termKey(subject)))
  const rights = own ? await evaluateFieldRights(context, own) : AS_DECLARED
  const visible = new Set(
    visibleQuads(
      model,
      { iri: '', effectiveType: own?.effectiveType ?? model.effectiveType([]), quads: loose },
      rights,
      [],
    ),
  )
  return quads.filter((q) => (owned.has(termKey(q.subject)) ? !withheld.has(q) : visible.has(q)))
}

/**
 * Reads the stored instances of the API's classes that some quads are about, and adds any types
 * that the quads give them.
 */
async function readStored(
  context: AccessContext,
  quads: readonly Quad[],
  own: Resource | undefined,
): Promise<Map<string, Resource>> {
  const names = quads
    .flatMap(({ subject, graph }) => [subject, graph])
    .flatMap(({ termType, value }) =>
      termType === 'NamedNode' ? [value, withoutFragment(value)] : [],
    )
  const types = groupBy(
    quads.filter(({ predicate }) => predicate.value === rdf.type),
    ({ subject }) => termKey(subject),
  )
  const stored = new Map<string, Resource>(own ? [[own.iri, own]] : [])
  for await (const found of readEach(
    context,
    [...new Set(names)].filter((iri) => iri !== own?.iri),
  )) {
    const { iri, effectiveType } = found
    const all = distinctTriples([...found.quads, ...(types.get(iri) ?? [])])
    if (effectiveType.classes.length > 0)
      stored.set(iri, toResource(context.model, { iri, quads: all }))
  }
  return stored
}
