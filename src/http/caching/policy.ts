// Decides the Cache-Control and the cache tags of a response.

import type { Request, Response } from 'express'
import type { EffectiveType, Model } from '../../model/model.js'
import type { View } from '../../model/view.js'
import type { RequestRecord } from '../../stores/recording.js'
import { capitalized } from '../../util/text.js'
import { addVary } from '../headers.js'
import type { HttpContext } from '../http-context.js'
import { EVERYTHING, tagOf, tagOfType } from './tags.js'

/** Matches the names of headers that may carry credentials. */
const CREDENTIALS = /^cookie$|auth|token|secret|session|signature|api[-_]?key/

/**
 * Returns a resource's Cache-Control. It is private if user code could have refused the request,
 * since a shared cache would then serve those who would be refused.
 */
export function cacheControl(
  { context, settings }: HttpContext,
  effectiveTypes: readonly EffectiveType[],
): string {
  const maxAge = effectiveTypes.reduce<number | undefined>(
    (found, { classes }) => found ?? classes.find((one) => one.maxAge !== undefined)?.maxAge,
    undefined,
  )
  const personal =
    context.agent !== undefined ||
    context.record.isPrivate ||
    settings.authenticate !== undefined ||
    settings.hasUserRouting
  return `${personal ? 'private' : 'public'}, ${maxAge === undefined ? 'no-cache' : `max-age=${maxAge}`}`
}

/**
 * Sets Cache-Control. A request with credentials may have passed a guard of the app's, so its
 * answer is private and varies by them.
 */
export function setCacheControl(req: Request, res: Response, value: string): void {
  for (const name in req.headers) {
    if (!CREDENTIALS.test(name)) continue
    addVary(res, name.replace(/\b[a-z]/g, capitalized))
    value = value.replace(/^public/, 'private')
  }
  res.setHeader('Cache-Control', value)
}

/**
 * Returns the tags of all that a view depends on. A resource that was read but not shown may be
 * secret, so it is covered by `*` instead.
 */
export function tagsOf(
  model: Model,
  { resource, embedded }: View,
  { iris, types }: RequestRecord,
): string[] {
  const listTags = Array.from(types, (type) =>
    type === undefined ? EVERYTHING : tagOfType(model, type),
  )
  const tags = new Set([tagOf(model, resource.iri), ...listTags])
  const discreet = model.hasAccessRules || model.hidesFields
  for (const iri of iris) {
    const shown = iri === resource.iri || iri === resource.parent?.resource.iri || embedded.has(iri)
    tags.add(discreet && !shown ? EVERYTHING : tagOf(model, iri))
  }
  return [...tags]
}
