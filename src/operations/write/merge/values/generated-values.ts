// Adds the values that the server supplies.

import type { Term } from '@rdfjs/types'
import type { AccessContext } from '../../../../access/access-context.js'
import { agentTerms } from '../../../../access/agent.js'
import type { ShapeMap } from '../../../../access/shape-map.js'
import type { Field } from '../../../../model/model.js'
import { sameTerms } from '../../../../rdf/editable-graph.js'
import { rdf, xsd } from '../../../../rdf/namespaces.js'
import { isValue, literal, namedNode, termKey } from '../../../../rdf/terms.js'
import { coerce } from './coercion.js'
import type { Edit } from '../edit.js'

/** Fills in defaults, generated values, and the class of nested values that have none. */
export function addGeneratedValues(context: AccessContext, edit: Edit, shapeMap: ShapeMap): void {
  const { graph, before, root } = edit
  const now = new Date().toISOString()
  const modified = new Set([root.value])
  for (const start of shapeMap.nodes.length > 1 ? edit.changedNodes() : []) {
    // A nested value is modified with any value inside it.
    for (
      let node: Term | undefined = start;
      node && modified.size < modified.add(termKey(node)).size;
    )
      node = shapeMap.holders.get(termKey(node))?.node
  }
  for (const node of shapeMap.nodes) {
    const holder = shapeMap.holders.get(termKey(node))
    const isModified = modified.has(termKey(node))
    if (!holder && !isModified) continue
    if (holder?.field.range && graph.typesOf(node).length === 0)
      graph.set(node, rdf.type, [namedNode(holder.field.range)])
    for (const shape of shapeMap.shapesOf(node)) {
      for (const field of shape.byProperty.values()) {
        const empty = graph.values(node, field.property).length === 0
        const due =
          field.generated === 'ModificationTime'
            ? isModified
            : field.generated && empty && !before.graph.describes(node)
        if (due) graph.set(node, field.property, generate(context, field, now))
        else if (empty && field.defaults.length > 0)
          graph.set(node, field.property, defaultsOf(field))
      }
    }
  }
}

/** Puts back the defaults that a body cleared, so that leaving out such a field is no change. */
export function restoreDefaults({ graph, before }: Edit, shapeMap: ShapeMap): void {
  for (const node of shapeMap.nodes) {
    for (const field of shapeMap.shapesOf(node).flatMap(({ fields }) => fields)) {
      if (
        field.defaults.length === 0 ||
        field.inverse ||
        graph.values(node, field.property).length > 0
      )
        continue
      const stored = before.graph.values(node, field.property)
      if (sameTerms(stored, defaultsOf(field))) graph.set(node, field.property, stored)
    }
  }
}

function generate(
  { agent, model }: AccessContext,
  { generated, datatype, isIri }: Field,
  now: string,
): Term[] {
  if (generated !== 'Agent')
    return [literal(datatype === xsd.date ? now.slice(0, 10) : now, datatype ?? xsd.dateTime)]
  if (!agent) return []
  const asLink = isIri || (datatype === undefined && /^(https?:|urn:|\/)/.test(agent.sub))
  return [asLink ? agentTerms(agent, model).link : literal(agent.sub, datatype)]
}

function defaultsOf(field: Field): Term[] {
  return field.defaults.filter(isValue).map((given) => {
    const value = given.termType === 'Literal' && !field.isIri ? coerce(given, field) : given
    return typeof value === 'string' ? given : value
  })
}
