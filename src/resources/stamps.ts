import { termsOf } from '../access/agent.js'
import type { Asker } from '../access/rules.js'
import type { Field } from '../description/model.js'
import { entryOf, forEachNode, setValues, type Item, type Node } from '../formats/node.js'
import { xsd } from '../rdf/namespaces.js'
import { isValue, literal } from '../rdf/terms.js'
import { coerce } from './values.js'

/** Fills in defaults and generated values. `created` holds the nodes that are new. */
export function stamp(asker: Asker, root: Node, created: ReadonlySet<Node>): void {
  const now = new Date().toISOString()
  forEachNode(root, (node) => {
    for (const field of node.shape.byProperty.values()) {
      const empty = !entryOf(node, field.property)?.values.length
      const due =
        field.generated === 'ModificationTime' || (field.generated && empty && created.has(node))
      if (due) setValues(node, { [field.property]: generate(asker, field, now) })
      else if (empty && field.defaults.length > 0)
        setValues(node, { [field.property]: defaultsOf(field) })
    }
  })
}

function generate(
  { agent, model }: Asker,
  { generated, datatype, link }: Field,
  now: string,
): Item[] {
  if (generated !== 'Agent')
    return [literal(datatype === xsd.date ? now.slice(0, 10) : now, datatype ?? xsd.dateTime)]
  if (!agent) return []
  const asLink = link || (datatype === undefined && /^(https?:|urn:|\/)/.test(agent.sub))
  return [asLink ? termsOf(agent, model.base).link : literal(agent.sub, datatype)]
}

function defaultsOf(field: Field): Item[] {
  return field.defaults.filter(isValue).map((given) => {
    const value = given.termType === 'Literal' && !field.link ? coerce(given, field) : given
    return typeof value === 'string' ? given : value
  })
}
