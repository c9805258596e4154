// Lists on a resource the operations that it offers.

import type { EffectiveType } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import { titleOf } from '../../model/titles.js'
import { constantEntry, makeNode, type Entry } from '../../model/tree.js'
import { hydra } from '../../rdf/namespaces.js'
import { operationSummary } from '../documentation.js'
import { findOfferedOperations } from '../offered.js'
import { readerLanguages, type OperationContext } from '../operation-context.js'

const inlined = new WeakMap<EffectiveType, Map<string, Entry>>()

/** Returns a resource's `hydra:operation` entry. Few combinations occur, so each is built once. */
export async function inlineOperations(
  context: OperationContext,
  resource: Resource,
): Promise<Entry> {
  const offered = await findOfferedOperations(context, resource)
  const languages = offered.some(({ translations }) => translations) ? readerLanguages(context) : []
  const key = offered
    .map((one) => (one.translations ? one.method + titleOf(one, languages) : one.method))
    .join()
  let entries = inlined.get(resource.effectiveType)
  if (!entries) inlined.set(resource.effectiveType, (entries = new Map<string, Entry>()))
  const entry =
    entries.get(key) ??
    constantEntry(
      hydra.operation,
      offered.map((operation) =>
        makeNode(undefined, [hydra.Operation], operationSummary(operation, languages)),
      ),
    )
  entries.set(key, entry)
  return entry
}
