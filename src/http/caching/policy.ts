import type { Model, Profile } from '../../description/model.js'
import type { View } from '../../resources/views.js'
import type { Exchange } from '../exchange.js'
import { EVERYTHING, tagOf, type Recorder } from './tags.js'

/** With `authenticate`, a shared cache could not tell a stranger's request from an agent's. */
export function cacheControl({ scope, settings }: Exchange, profiles: readonly Profile[]): string {
  const maxAge = profiles.reduce<number | undefined>(
    (found, { classes }) => found ?? classes.find((one) => one.maxAge !== undefined)?.maxAge,
    undefined,
  )
  const personal = scope.agent !== undefined || settings.authenticate !== undefined
  return `${personal ? 'private' : 'public'}, ${maxAge === undefined ? 'no-cache' : `max-age=${maxAge}`}`
}

/** Everything that a view depends on. What was read and is not shown may be secret, and goes unnamed. */
export function tagsOf(
  model: Model,
  { resource, embedded }: View,
  { iris, listTags }: Recorder,
): string[] {
  const tags = new Set([tagOf(model, resource.iri), ...listTags])
  const discreet = model.guarded || model.hidesFields
  for (const iri of iris) {
    const shown = iri === resource.iri || iri === resource.parent?.resource.iri || embedded.has(iri)
    tags.add(discreet && !shown ? EVERYTHING : tagOf(model, iri))
  }
  return [...tags]
}
