// Validates resources as they are stored, for import and for `check`.

import { Store } from 'n3'
import type { Model } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import { isUnlinkedGraph } from '../../rdf/grouping.js'
import { inGraph } from '../../rdf/terms.js'
import { toResourceStore } from '../../stores/rdfjs/adapter.js'
import type { ApiInstance } from '../../stores/resources.js'
import { readLinked } from './link-targets.js'
import { distinctFindings, type Finding } from './shacl.js'
import { validateAgainst, validateTargets } from './validate-resource.js'

/** As `audit`, for resources that are in no store, and can link only to each other. */
export function auditUnstored(
  model: Model,
  resources: readonly Resource[],
): Promise<Map<string, Finding[]>> {
  const store = new Store(resources.flatMap(({ iri, quads }) => inGraph(quads, iri)))
  return audit({ model, store: toResourceStore(store) }, resources)
}

/**
 * Returns the violations of each resource that has any. The resources that they link to are read
 * from the store.
 */
export async function audit(
  api: ApiInstance,
  resources: readonly Resource[],
): Promise<Map<string, Finding[]>> {
  const { model } = api
  const { classes, nodes, subjectsOf, objectsOf } = model.targets
  const faults = new Map<string, Finding[]>()
  if (classes.size + nodes.size + subjectsOf.size + objectsOf.size === 0) return faults
  const own = new Map(resources.map((resource) => [resource.iri, resource]))
  const linked = await readLinked(
    api,
    resources.flatMap(({ quads }) => quads),
    (iri) => own.has(iri),
  )
  // Blank nodes that no resource links to are only kept, and never served.
  for (const resource of resources.filter(({ iri }) => !isUnlinkedGraph(iri))) {
    const subject = { ...resource, lookUp: (link: string) => own.get(link) ?? linked.get(link) }
    const findings = distinctFindings([
      ...(await validateAgainst(api, subject, resource.effectiveType.shape.constraints)),
      ...(await validateTargets(api, subject)),
    ])
    if (findings.length > 0) faults.set(resource.iri, findings)
  }
  return faults
}
