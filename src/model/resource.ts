// A resource as the rest of the code holds it, and the resources that the description itself holds.

import type { Quad } from '@rdfjs/types'
import { spellingsOf } from '../rdf/iri.js'
import { typesOf } from '../rdf/terms.js'
import type { EffectiveType, Field, Model } from './model.js'

/** A resource's triples, with what its types mean in this API. */
export interface Resource {
  readonly iri: string
  readonly quads: readonly Quad[]
  /** Absent where the store does not hold it. */
  readonly revision: string | undefined
  readonly types: readonly string[]
  readonly effectiveType: EffectiveType
  /** For a subcollection: the resource and the inverse field that it belongs to. */
  readonly parent?: { readonly resource: Resource; readonly field: Field }
}

type Content = Pick<Resource, 'iri' | 'quads'> & { readonly revision?: string }

export function toResource(model: Model, content: Content): Resource {
  const { iri, quads, revision } = content
  const types = typesOf({ iri, quads })
  return { iri, quads, revision, types, effectiveType: model.effectiveType(types) }
}

/** As `toResource`, but leaves the quads unread until they are used, if the types are known. */
export function toLazyResource(
  model: Model,
  content: Content & Partial<Pick<Resource, 'types'>>,
): Resource {
  const { iri, revision, types } = content
  if (!types) return toResource(model, content)
  return {
    iri,
    revision,
    types,
    effectiveType: model.effectiveType(types),
    get quads() {
      return content.quads
    },
  }
}

/** Returns the spellings under which an IRI may be stored or described, the given one first. */
export function iriSpellings(iri: string, { base }: Model): string[] {
  return iri === base ? [iri, iri.slice(0, -1)] : spellingsOf(iri, base)
}

const fixed = new WeakMap<object, Resource>()

export function allDescribed(model: Model): Resource[] {
  return [...model.described.keys()].flatMap((iri) => findDescribed(model, iri) ?? [])
}

/** Returns a resource that stands in the description, such as a collection or the entry point. */
export function findDescribed(model: Model, iri: string): Resource | undefined {
  for (const name of iriSpellings(iri, model)) {
    const quads = model.described.get(name)
    if (!quads) continue
    const resource = fixed.get(quads) ?? toResource(model, { iri: name, quads })
    fixed.set(quads, resource)
    return resource
  }
  return undefined
}
