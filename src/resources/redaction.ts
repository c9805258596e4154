import type { Quad } from '@rdfjs/types'
import { iriOf, type Item, type Node } from '../formats/node.js'
import { groupBy } from '../rdf/graph.js'
import { withoutFragment } from '../rdf/iri.js'
import { termKey } from '../rdf/terms.js'
import { toResource, type Resource } from '../routing/locate.js'
import { AS_DECLARED, fieldRights, mayRead, type FieldRights } from './permissions.js'
import type { Scope } from './scope.js'

/**
 * Takes out of a handler's answer what the agent may not read. The operation's own resource is
 * judged as stored, and any other instance of the API's classes by the triples given.
 */
export async function redact(
  scope: Scope,
  root: Node,
  quads: readonly Quad[],
  own: Resource | undefined,
): Promise<void> {
  const bySubject = groupBy(quads, ({ subject }) => termKey(subject))

  async function visit(node: Node, inherited: FieldRights): Promise<boolean> {
    const iri = iriOf(node)
    const given =
      iri && withoutFragment(iri) !== own?.iri
        ? toResource(scope.model, { iri, quads: bySubject.get(iri) ?? [] })
        : undefined
    const other = given?.profile.classes.length ? given : undefined
    if (other && !(await mayRead(scope, other))) return false
    const resource = iri === own?.iri ? own : other
    const rights = resource ? await fieldRights(scope, resource) : inherited
    const fieldOf = (property: string): Parameters<FieldRights['sees']>[0] =>
      resource?.profile.shape.byProperty.get(property)
    node.entries = node.entries.filter(({ field, property }) =>
      rights.sees(fieldOf(property) ?? field),
    )
    for (const entry of node.entries) entry.values = await keep(entry.values, rights)
    const included = await keep(node.included, rights)
    node.included = included.filter((item) => item.termType === 'Node')
    return true
  }

  async function keep(items: readonly Item[], rights: FieldRights): Promise<Item[]> {
    const kept: Item[] = []
    for (const item of items) {
      if (item.termType === 'List')
        kept.push({ termType: 'List', items: await keep(item.items, rights) })
      else if (item.termType !== 'Node' || (await visit(item, rights))) kept.push(item)
      else if (item.id) kept.push(item.id)
    }
    return kept
  }

  const outer = own ? await fieldRights(scope, own) : AS_DECLARED
  if (await visit(root, outer)) return
  root.included = (await keep(root.included, outer)).filter((item) => item.termType === 'Node')
  root.entries = []
}
