// Reads resources from a store, with their effective types.

import type { Model } from '../model/model.js'
import {
  findDescribed,
  iriSpellings,
  toLazyResource,
  toResource,
  type Resource,
} from '../model/resource.js'
import { rdf } from '../rdf/namespaces.js'
import { distinctTriples } from '../rdf/terms.js'
import { pause } from '../util/pacing.js'
import { readBounded } from './bounded-read.js'
import type { Need, ResourceStore } from './contract.js'

/** Few enough to hold, since a store may give them whole. */
const TYPES_AT_ONCE = 100

/** A compiled API with its store, at one base. */
export interface ApiInstance {
  readonly model: Model
  readonly store: ResourceStore
}

/** Returns the stored or described resource at an IRI, under any spelling of its path. */
export async function locate(
  { model, store }: ApiInstance,
  iri: string,
  need?: Need,
): Promise<Resource | undefined> {
  const described = findDescribed(model, iri)
  // Only the entry point can be both described and stored, so a collection costs no read.
  if (described && described.iri !== model.entryPoint) return described
  const names = iriSpellings(iri, model)
  const found = await store.read(names, need)
  const stored = names.map((name) => found.get(name)).find(Boolean)
  if (!stored) return described
  if (!described) return toLazyResource(model, stored)
  return toResource(model, {
    ...stored,
    quads: distinctTriples([...described.quads, ...stored.quads]),
  })
}

export async function readResources(
  api: ApiInstance,
  iris: Iterable<string>,
): Promise<Map<string, Resource>> {
  const resources = new Map<string, Resource>()
  for await (const batch of readInBatches(api, [...new Set(iris)]))
    for (const resource of batch) resources.set(resource.iri, resource)
  return resources
}

/** As `readResources`, but a resource's quads may hold only its types. */
export async function readTypes(
  { model, store }: ApiInstance,
  iris: readonly string[],
): Promise<Map<string, Resource>> {
  const resources = new Map<string, Resource>()
  for (let at = 0; at < iris.length; at += TYPES_AT_ONCE) {
    for (const [iri, stored] of await store.read(iris.slice(at, at + TYPES_AT_ONCE), 'types')) {
      const quads = stored.quads.filter(({ predicate }) => predicate.value === rdf.type)
      resources.set(iri, toResource(model, { iri, quads, revision: stored.revision }))
    }
    await pause()
  }
  return resources
}

/** Reads resources in the order given, in batches that are small enough to hold and let go. */
export async function* readInBatches(
  { model, store }: ApiInstance,
  iris: readonly string[],
): AsyncIterable<Resource[]> {
  for await (const [wanted, found] of readBounded(store, iris))
    yield wanted.flatMap((iri) => found.get(iri) ?? []).map((stored) => toResource(model, stored))
}

export async function* readEach(
  api: ApiInstance,
  iris: readonly string[],
): AsyncIterable<Resource> {
  for await (const batch of readInBatches(api, iris)) yield* batch
}
