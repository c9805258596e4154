import type { ApiClass, Model } from '../description/model.js'
import { parseTemplate, type UriTemplate } from '../description/uri-template.js'
import { resolveLink, toUri } from '../rdf/iri.js'
import { TemplateMatcher } from './template-match.js'

/** A longer one could not be asked for. */
const LONGEST_IRI = 2000

/** How the members of one class are named. */
export interface Naming {
  /** Where a member with no template goes: this and a UUID. */
  readonly folder: string
  readonly template: UriTemplate | undefined
}

/** A class's own rule, or its nearest superclass's, or else a place below `fallback`. */
export function namingOf(model: Model, classes: readonly ApiClass[], fallback: string): Naming {
  const namer = classes.find(({ collection, memberTemplate }) => collection ?? memberTemplate)
  const text = namer?.memberTemplate?.text
  return {
    folder: (namer?.collection ?? fallback).replace(/\/?$/, '/'),
    template: text === undefined ? undefined : parseTemplate(resolveLink(text, model.base)),
  }
}

/** The field values that an IRI spells out, or nothing where it cannot be a member's. */
export function fitNaming(
  { folder, template }: Naming,
  iri: string,
): Map<string, string> | undefined {
  if (iri.length > LONGEST_IRI || /[?#]|\/(\.|%2e){1,2}(\/|$)/i.test(iri)) return undefined
  if (!template)
    return iri.startsWith(folder) && /^[^/]+$/.test(iri.slice(folder.length))
      ? new Map()
      : undefined
  const bindings = new TemplateMatcher(template).match([toUri(iri)], '')
  const expected = template.parts.filter((part) => typeof part !== 'string').length
  if (bindings?.size !== expected) return undefined
  return new Map(Array.from(bindings, ([key, values]) => [key, values.join(',')]))
}
