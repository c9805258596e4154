// Validates resources as they are stored, for import and for `check`.

import type { Violation } from '../../errors/problem.js'
import type { Resource } from '../../model/resource.js'
import type { ApiInstance } from '../../stores/resources.js'
import { readLinked } from './link-targets.js'
import { distinctFindings } from './shacl.js'
import { validateAgainst, validateTargets } from './validate-resource.js'

/**
 * Returns the violations of each resource that has any. The resources that they link to are read
 * from the store.
 */
export async function audit(
  api: ApiInstance,
  resources: readonly Resource[],
): Promise<Map<string, Violation[]>> {
  const { model } = api
  const { classes, nodes, subjectsOf, objectsOf } = model.targets
  const faults = new Map<string, Violation[]>()
  if (classes.size + nodes.size + subjectsOf.size + objectsOf.size === 0) return faults
  const own = new Map(resources.map((resource) => [resource.iri, resource]))
  const linked = await readLinked(
    api,
    resources.flatMap(({ quads }) => quads),
    (iri) => own.has(iri),
  )
  for (const resource of resources) {
    const subject = { ...resource, lookUp: (link: string) => own.get(link) ?? linked.get(link) }
    const findings = distinctFindings([
      ...(await validateAgainst(api, subject, resource.effectiveType.shape.constraints)),
      ...(await validateTargets(api, subject)),
    ])
    if (findings.length > 0) faults.set(resource.iri, findings)
  }
  return faults
}
