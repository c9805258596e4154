// How the members of a collection are named, and what their IRIs tell.

import type { ApiClass, Model } from '../model/model.js'
import { parseTemplate, variablesOf, type UriTemplate } from '../model/uri-template.js'
import { isWellFormedIri, resolveLink, spellingsOf, toUri } from '../rdf/iri.js'
import { TemplateMatcher } from './template-match.js'

/** The longest IRI of a member. A longer one might not fit in a request. */
const MAX_IRI_LENGTH = 2000

/** How the members of one class are named. */
export interface NamingScheme {
  /** The folder of the members that have no template. A UUID follows it. */
  readonly folder: string
  readonly template: UriTemplate | undefined
}

/**
 * Returns the naming scheme of a class or of its nearest superclass. If none has a collection,
 * members go below `fallback`.
 */
export function namingSchemeOf(
  model: Model,
  classes: readonly ApiClass[],
  fallback: string,
): NamingScheme {
  const namer = classes.find(({ collection, memberTemplate }) => collection ?? memberTemplate)
  const text = namer?.memberTemplate?.text
  return {
    folder: (namer?.collection ?? fallback).replace(/\/?$/, '/'),
    template: text === undefined ? undefined : parseTemplate(resolveLink(text, model.base)),
  }
}

/** Returns the field values that an IRI holds, by key, or undefined if it cannot be a member's. */
export function matchNamingScheme(
  { folder, template }: NamingScheme,
  iri: string,
): Map<string, string> | undefined {
  if (iri.length > MAX_IRI_LENGTH || /[?#]|\/(\.|%2e){1,2}(\/|$)/i.test(iri)) return undefined
  if (!template)
    return iri.startsWith(folder) && /^[^/]+$/.test(iri.slice(folder.length))
      ? new Map()
      : undefined
  const bindings = new TemplateMatcher(template).match([toUri(iri)], '')
  const expected = template.parts.filter((part) => typeof part !== 'string').length
  if (bindings?.size !== expected) return undefined
  return new Map(Array.from(bindings, ([key, values]) => [key, values.join(',')]))
}

/** The last segment of an IRI, decoded. */
export function bareIdOf(iri: string): string {
  const segment = iri.replace(/\/$/, '').replace(/.*\//, '')
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

/** Returns the IRIs that a bare id may stand for, among the instances of one class or of all. */
export function irisWithId(model: Model, type: string | undefined, id: string): string[] {
  const kinds =
    type === undefined
      ? [...model.classes.keys()]
      : (model.classes.get(type)?.selfAndSubclasses ?? [])
  const iris = kinds.flatMap((kind) => {
    const { classes } = model.effectiveType([kind])
    if (!classes.some(({ collection, memberTemplate }) => collection ?? memberTemplate)) return []
    const { folder, template } = namingSchemeOf(model, classes, model.base)
    const parts = template?.parts ?? [folder, undefined]
    // An id of several values is the rest of the IRI.
    if (parts.filter((part) => typeof part !== 'string').length !== 1)
      return typeof parts[0] === 'string' && isWellFormedIri(id) ? parts[0] + id : []
    // An id may come as it stands in a URL, or decoded.
    return [encodeURIComponent(id), ...(isWellFormedIri(id) ? [id] : [])].flatMap((segment) => [
      parts.map((part) => (typeof part === 'string' ? part : segment)).join(''),
      folder + segment,
    ])
  })
  return [...new Set(iris.flatMap((iri) => spellingsOf(iri, model.base)))]
}

/** Whether the IRIs of a class's instances are made of several values. */
export function hasCompoundIds(model: Model, type: string | undefined): boolean {
  const { template } = namingSchemeOf(model, model.effectiveType([type ?? '']).classes, model.base)
  return template !== undefined && variablesOf(template).length > 1
}
