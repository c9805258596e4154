// The version of a handler's resource, which its ETags name and its preconditions are checked against.

import { redact } from '../../access/redaction.js'
import { isSafeMethod } from '../../model/built-ins.js'
import { versionOf } from '../../operations/preconditions.js'
import { digestTriples } from '../../rdf/digest.js'
import { rdf } from '../../rdf/namespaces.js'
import { locate } from '../../stores/resources.js'
import type { HandlerContext } from './handler-context.js'
import type { ShownTarget } from './loader.js'

/** Returns a resource's version, or undefined if it has none. */
export async function findVersion(
  http: HandlerContext,
  target: ShownTarget,
): Promise<string | undefined> {
  const revision = await findRevision(http, target)
  return revision === undefined ? undefined : versionOf(http.context.model, { revision })
}

/** Returns a resource's revision. For what only a loader has, that is a hash of its triples. */
export async function findRevision(
  { context, options }: Pick<HandlerContext, 'context' | 'options'>,
  { resource, property, load }: ShownTarget,
): Promise<string | undefined> {
  if (property !== undefined) return undefined
  if (resource.revision !== undefined) return resource.revision
  // Loading may be costly, and is of no use where nothing can be written.
  if (!load || resource.effectiveType.operations.every(({ method }) => isSafeMethod(method)))
    return undefined
  const stored = options.store && (await locate(context, resource.iri))
  if (stored?.revision !== undefined) return stored.revision
  const quads = [...(await load())]
  // A loader may make up a resource with only a type, so that a PUT can create it.
  if (quads.every(({ predicate }) => predicate.value === rdf.type)) return undefined
  // Hidden values could be guessed against a hash of them.
  return digestTriples(context.model.hidesFields ? await redact(context, quads, resource) : quads)
}
