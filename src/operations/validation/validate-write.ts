// Validates one resource's part in a write.

import type { Quad } from '@rdfjs/types'
import { ShapeMap } from '../../access/shape-map.js'
import { isWithheld } from '../../model/fields.js'
import type { Model } from '../../model/model.js'
import { narrowerShape } from '../../model/shapes.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { resolveLink } from '../../rdf/iri.js'
import { namedNode, quad, tripleKey } from '../../rdf/terms.js'
import type { OperationContext } from '../operation-context.js'
import { coerce } from '../write/merge/values/coercion.js'
import { Edit } from '../write/merge/edit.js'
import type { Write } from '../write/pending-write.js'
import { readLinked, type LookUp } from './link-targets.js'
import type { Focus } from './neighbourhood.js'
import type { Finding } from './shacl.js'
import { validateAgainst, validateTargets } from './validate-resource.js'

/**
 * Returns how a write violates the shapes of its resource, of its operation, and those that target the nodes that it changes.
 */
export async function findViolations(
  context: OperationContext,
  write: Write,
  lookUp: LookUp,
  pending: Focus['pending'],
): Promise<Finding[]> {
  const findings = await check(context, write, write.quads, lookUp, pending)
  if (findings.length === 0 || !write.previous) return findings
  const tolerant = asDeclared(context.model, write)
  if (!tolerant) return findings
  const linked = await readLinked(context, tolerant, (iri) => lookUp(iri) !== undefined)
  return check(context, write, tolerant, (iri) => lookUp(iri) ?? linked.get(iri), pending)
}

async function check(
  context: OperationContext,
  write: Write,
  quads: readonly Quad[],
  lookUp: LookUp,
  pending: Focus['pending'],
): Promise<Finding[]> {
  const { iri, effectiveType, operation, unchanged, previous } = write
  const subject = { iri, quads, effectiveType, lookUp, pending }
  const expected = narrowerShape(operation?.expects, effectiveType)?.constraints ?? []
  if (unchanged) {
    const constraints = write.isRelinked ? effectiveType.shape.constraints : []
    const own = await validateAgainst(context, subject, constraints)
    const ofChildren = own.filter(({ field }) => field?.inverse)
    return [...ofChildren, ...(await validateAgainst(context, subject, expected))]
  }
  const own = await validateAgainst(context, subject, [
    ...effectiveType.shape.constraints,
    ...expected,
  ])
  const targeted = await validateTargets(context, subject, (graph) =>
    Object.assign(new Edit(context.model, iri, effectiveType, previous?.quads ?? []), {
      graph,
    }).changedNodes(),
  )
  return [...own, ...targeted]
}

/**
 * Returns the triples with each kept value typed as its field would type it, and without withheld
 * properties, or undefined if that changes nothing. A write cannot mend those, so they must not
 * make it fail.
 */
function asDeclared(
  model: Model,
  { iri, effectiveType, quads, previous }: Write,
): Quad[] | undefined {
  const shapeMap = new ShapeMap(model, new EditableGraph(quads), namedNode(iri), effectiveType)
  const stored = new Set(previous?.quads.map(tripleKey))
  let differs = false
  const tolerant = quads.flatMap((q) => {
    const [field] = stored.has(tripleKey(q)) ? shapeMap.fieldsOf(q.subject, q.predicate.value) : []
    if (field && isWithheld(field)) return ((differs = true), [])
    const value = field && q.object.termType === 'Literal' ? coerce(q.object, field) : q.object
    if (typeof value === 'string' || value.equals(q.object)) return q
    differs = true
    return quad(
      q.subject,
      q.predicate,
      value.termType === 'NamedNode' ? resolveLink(value.value, model.base) : value,
    )
  })
  return differs ? tolerant : undefined
}
