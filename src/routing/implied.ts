// Finds the resources that are stored nowhere: subcollections, and members that a PUT may create.

import { assertionTriples } from '../description/described.js'
import { subcollectionClass } from '../description/shorthand.js'
import { iriAt, urlFor } from '../model/addresses.js'
import type { Assertion, Model, Operation, EffectiveType } from '../model/model.js'
import { findDescribed, toResource, type Resource } from '../model/resource.js'
import { spellingsOf } from '../rdf/iri.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { namedNode, quad } from '../rdf/terms.js'
import type { Need } from '../stores/contract.js'
import { locate, type ApiInstance } from '../stores/resources.js'
import { matchNamingScheme, namingSchemeOf } from './member-iris.js'

/** Returns the IRI of a subcollection. It is stored nowhere, so it is one that can be requested. */
export const subcollectionIri = (model: Model, parent: string, key: string): string =>
  urlFor(model, `${parent.replace(/\/$/, '')}/${key}`)

export function subcollectionTypes(model: Model, range: string | undefined): string[] {
  const name = model.classes.get(range ?? '')?.name
  return [...(name ? [subcollectionClass(model.documentation, name)] : []), hydra.Collection]
}

/** Returns the subcollection at `<resource>/<key>`, if there is one. */
async function findSubcollection(api: ApiInstance, iri: string): Promise<Resource | undefined> {
  const { model } = api
  const slash = iri.lastIndexOf('/')
  const keys = spellingsOf(model.base + iri.slice(slash + 1), model.base).map((name) =>
    name.slice(model.base.length),
  )
  const key = keys.find((candidate) => model.subcollectionKeys.has(candidate))
  const parent =
    key && slash !== model.base.length - 1 ? await locate(api, iri.slice(0, slash)) : undefined
  const field = key && parent?.effectiveType.shape.byKey.get(key)
  if (!parent || !field || !field.subcollection || !field.readable) return undefined

  const name = subcollectionIri(model, parent.iri, key)
  const assertions: Assertion[] = [{ property: field.property, object: namedNode(parent.iri) }]
  if (field.range) assertions.unshift({ property: rdf.type, object: namedNode(field.range) })
  const types = subcollectionTypes(model, field.range).map((type) => quad(name, rdf.type, type))
  const quads = [...types, ...assertionTriples(name, assertions)]
  return { ...toResource(model, { iri: name, quads }), parent: { resource: parent, field } }
}

/** Returns the collection in which instances of a type are created, with its `box:Create`. */
export function findCreateOperation(
  model: Model,
  { classes }: EffectiveType,
): { collection: Resource; operation: Operation } | undefined {
  const collection =
    classes[0]?.collection === undefined ? undefined : findDescribed(model, classes[0].collection)
  const operation = [...(collection?.effectiveType.operationsByMethod.values() ?? [])]
    .flat()
    .find((o) => o.builtIn === 'Create')
  return collection && operation && { collection, operation }
}

/**
 * Returns an empty resource at an IRI that a PUT may create, if the IRI fits the members of some
 * class.
 */
export function findPutTarget(model: Model, iri: string): Resource | undefined {
  for (const { iri: type, collection } of model.classes.values()) {
    if (collection === undefined) continue
    const effectiveType = model.effectiveType([type])
    const replaces = effectiveType.operationsByMethod.get('PUT')?.[0]?.builtIn === 'Replace'
    // Require a built-in POST too, or PUT would be a way around a handler or a missing Create.
    if (
      replaces &&
      findCreateOperation(model, effectiveType) &&
      matchNamingScheme(namingSchemeOf(model, effectiveType.classes, collection), iri)
    ) {
      return { iri, quads: [], revision: undefined, types: [type], effectiveType }
    }
  }
  return undefined
}

/** Returns the stored or described resource, or the subcollection, with an IRI or at a URL. */
export async function findResource(
  api: ApiInstance,
  url: string,
  need?: Need,
): Promise<Resource | undefined> {
  const iri = iriAt(api.model, url)
  return (await locate(api, iri, need)) ?? (await findSubcollection(api, iri))
}
