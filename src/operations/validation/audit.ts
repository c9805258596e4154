// Validates resources as they are stored, for import and for `check`.

import type { Violation } from '../../errors/problem.js'
import type { Resource } from '../../model/resource.js'
import { withoutFragment } from '../../rdf/iri.js'
import { namedNode } from '../../rdf/terms.js'
import type { ApiInstance } from '../../stores/resources.js'
import { readLinked, withLinkedTypes } from './link-targets.js'
import { withNeighbourhood } from './neighbourhood.js'
import { validate } from './shacl.js'

/**
 * Returns the violations of each resource that has any. The resources that they link to are read
 * from the store.
 */
export async function audit(
  api: ApiInstance,
  resources: readonly Resource[],
): Promise<Map<string, Violation[]>> {
  const constrained = resources.filter(
    ({ effectiveType }) => effectiveType.shape.constraints.length > 0,
  )
  const own = new Map(resources.map((resource) => [resource.iri, resource]))
  const linked = await readLinked(
    api,
    constrained.flatMap(({ quads }) => quads),
    (iri) => own.has(withoutFragment(iri)),
  )
  const faults = new Map<string, Violation[]>()
  for (const {
    iri,
    quads,
    effectiveType: { shape },
  } of constrained) {
    const typed = withLinkedTypes(quads, iri, shape, (link) => own.get(link) ?? linked.get(link))
    const graph = await withNeighbourhood(api, { iri, quads: typed }, shape.constraints)
    const findings = await validate(api.model, namedNode(iri), graph, shape.constraints, shape)
    if (findings.length > 0) faults.set(iri, findings)
  }
  return faults
}
