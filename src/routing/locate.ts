import type { Quad } from '@rdfjs/types'
import type { Field, Model, Profile } from '../description/model.js'
import { spellingsOf } from '../rdf/iri.js'
import { distinctTriples } from '../rdf/terms.js'
import { readBounded } from '../stores/bounded-read.js'
import { typesOf } from '../stores/conditions.js'
import type { ResourceStore, StoredResource } from '../stores/contract.js'

export interface Resource {
  readonly iri: string
  readonly quads: readonly Quad[]
  /** Absent where the store does not hold it. */
  readonly revision: string | undefined
  readonly types: readonly string[]
  readonly profile: Profile
  /** For a subcollection: whose it is. */
  readonly parent?: { readonly resource: Resource; readonly field: Field }
}

/** An API at one base. */
export interface Site {
  readonly model: Model
  readonly store: ResourceStore
}

export function toResource(
  model: Model,
  { iri, quads, revision }: Omit<StoredResource, 'revision'> & { revision?: string },
): Resource {
  const types = typesOf({ iri, quads })
  return { iri, quads, revision, types, profile: model.profile(types) }
}

/** The ways in which an IRI may be stored or described. */
export function namesOf(iri: string, { base }: Model): string[] {
  return iri === base ? [iri, iri.slice(0, -1)] : spellingsOf(iri, base)
}

const fixed = new WeakMap<object, Resource>()

export function allDescribed(model: Model): Resource[] {
  return [...model.described.keys()].flatMap((iri) => findDescribed(model, iri) ?? [])
}

export function findDescribed(model: Model, iri: string): Resource | undefined {
  for (const name of namesOf(iri, model)) {
    const quads = model.described.get(name)
    if (!quads) continue
    const resource = fixed.get(quads) ?? toResource(model, { iri: name, quads })
    fixed.set(quads, resource)
    return resource
  }
  return undefined
}

/** The resource at an IRI, however its path is spelled. */
export async function locate({ model, store }: Site, iri: string): Promise<Resource | undefined> {
  const described = findDescribed(model, iri)
  // Only the entry point can be both described and stored, so a collection costs no read.
  if (described && described.iri !== model.entryPoint) return described
  const names = namesOf(iri, model)
  const found = await store.read(names)
  const stored = names.map((name) => found.get(name)).find(Boolean)
  if (!stored) return described
  const quads = described ? distinctTriples([...described.quads, ...stored.quads]) : stored.quads
  return toResource(model, { ...stored, quads })
}

export async function readResources(
  site: Site,
  iris: Iterable<string>,
): Promise<Map<string, Resource>> {
  const resources = new Map<string, Resource>()
  for await (const batch of readInBatches(site, [...new Set(iris)]))
    for (const resource of batch) resources.set(resource.iri, resource)
  return resources
}

/** Reads resources in the order given, in batches that are small enough to hold and let go. */
export async function* readInBatches(
  { model, store }: Site,
  iris: readonly string[],
): AsyncIterable<Resource[]> {
  for await (const [wanted, found] of readBounded(store, iris))
    yield wanted.flatMap((iri) => found.get(iri) ?? []).map((stored) => toResource(model, stored))
}

export async function* readEach(site: Site, iris: readonly string[]): AsyncIterable<Resource> {
  for await (const batch of readInBatches(site, iris)) yield* batch
}
